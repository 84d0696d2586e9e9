<?xml version="1.0" encoding="US-ASCII" standalone="yes"?>
<pager version="1.0" xml_version="1" process_timestamp="2018-03-21T06:00:00Z" ccode="NZ">
	<event eventcode="xx2018made" number="3" magnitude="7.1" depth="14.0" lat="-41.900000" lon="173.600000" event_timestamp="2018-03-20T11:40:05Z" event_description="MADE-UP SOUND, NEW ZEALAND"/>
	<exposure dmin="0.5" dmax="1.5" exposure="0" rangeInsideMap="1"/>
	<exposure dmin="1.5" dmax="2.5" exposure="0" rangeInsideMap="1"/>
	<exposure dmin="2.5" dmax="3.5" exposure="50000" rangeInsideMap="1"/>
	<exposure dmin="3.5" dmax="4.5" exposure="700000" rangeInsideMap="1"/>
	<exposure dmin="4.5" dmax="5.5" exposure="310000" rangeInsideMap="1"/>
	<exposure dmin="5.5" dmax="6.5" exposure="220000" rangeInsideMap="1"/>
	<exposure dmin="6.5" dmax="7.5" exposure="45000" rangeInsideMap="1"/>
	<exposure dmin="7.5" dmax="8.5" exposure="6000" rangeInsideMap="1"/>
	<exposure dmin="8.5" dmax="9.5" exposure="300" rangeInsideMap="1"/>
	<exposure dmin="9.5" dmax="10.5" exposure="0" rangeInsideMap="1"/>
	<comments>
		<historicalevent date="1980-01-01">
			<exposure dmin="0.5" dmax="1.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="1.5" dmax="2.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="2.5" dmax="3.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="3.5" dmax="4.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="4.5" dmax="5.5" exposure="999" rangeInsideMap="1"/>
		</historicalevent>
	</comments>
</pager>
