<?xml version="1.0" encoding="US-ASCII" standalone="yes"?>
<pager software_version="1.0">
	<impact>
		<aggregated_exposures>
			<exposure dmin="0.5" dmax="1.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="1.5" dmax="2.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="2.5" dmax="3.5" exposure="1300000" rangeInsideMap="1"/>
			<exposure dmin="3.5" dmax="4.5" exposure="2550000" rangeInsideMap="1"/>
			<exposure dmin="4.5" dmax="5.5" exposure="1310000" rangeInsideMap="1"/>
			<exposure dmin="5.5" dmax="6.5" exposure="344000" rangeInsideMap="1"/>
			<exposure dmin="6.5" dmax="7.5" exposure="82000" rangeInsideMap="1"/>
			<exposure dmin="7.5" dmax="8.5" exposure="21500" rangeInsideMap="1"/>
			<exposure dmin="8.5" dmax="9.5" exposure="1200" rangeInsideMap="1"/>
			<exposure dmin="9.5" dmax="10.5" exposure="0" rangeInsideMap="1"/>
		</aggregated_exposures>
		<exposures countrycode="SI">
			<exposure dmin="0.5" dmax="1.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="1.5" dmax="2.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="2.5" dmax="3.5" exposure="400000" rangeInsideMap="1"/>
			<exposure dmin="3.5" dmax="4.5" exposure="150000" rangeInsideMap="1"/>
			<exposure dmin="4.5" dmax="5.5" exposure="60000" rangeInsideMap="1"/>
			<exposure dmin="5.5" dmax="6.5" exposure="4000" rangeInsideMap="1"/>
			<exposure dmin="6.5" dmax="7.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="7.5" dmax="8.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="8.5" dmax="9.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="9.5" dmax="10.5" exposure="0" rangeInsideMap="1"/>
		</exposures>
		<exposures countrycode="IT">
			<exposure dmin="0.5" dmax="1.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="1.5" dmax="2.5" exposure="0" rangeInsideMap="1"/>
			<exposure dmin="2.5" dmax="3.5" exposure="900000" rangeInsideMap="1"/>
			<exposure dmin="3.5" dmax="4.5" exposure="2400000" rangeInsideMap="1"/>
			<exposure dmin="4.5" dmax="5.5" exposure="1250000" rangeInsideMap="1"/>
			<exposure dmin="5.5" dmax="6.5" exposure="340000" rangeInsideMap="1"/>
			<exposure dmin="6.5" dmax="7.5" exposure="82000" rangeInsideMap="1"/>
			<exposure dmin="7.5" dmax="8.5" exposure="21500" rangeInsideMap="1"/>
			<exposure dmin="8.5" dmax="9.5" exposure="1200" rangeInsideMap="1"/>
			<exposure dmin="9.5" dmax="10.5" exposure="0" rangeInsideMap="1"/>
		</exposures>
	</impact>
	<event eventcode="xx2017made" number="2" ccode="IT" magnitude="6.4" depth="9.0" lat="46.15" lon="13.35" event_timestamp="2017-05-18 02:15:30" process_timestamp="2017-05-19 08:00:00" event_description="MADE-UP VALLEY, ITALY"/>
</pager>
