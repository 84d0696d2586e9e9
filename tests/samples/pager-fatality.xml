<?xml version="1.0" encoding="US-ASCII" standalone="yes"?>
<models vstr="2.2" type="fatality">
	<model ccode="IT" theta="13.500000" fform="lognormal" beta="0.185000" calcnorm="L2G" evalnorm="ZET" calcnormvalue="6.250000" gnormvalue="1.650000" evalnormvalue="1.400000" maxobs="240" eventids="'198403141020','199104231430'" status="InCountry" />
	<model ccode="NA" theta="15.250000" fform="lognormal" beta="0.210000" calcnorm="L2G" evalnorm="ZET" calcnormvalue="4.500000" gnormvalue="1.900000" evalnormvalue="1.550000" maxobs="30" eventids="'199507190455'" status="InGroup" />
</models>
