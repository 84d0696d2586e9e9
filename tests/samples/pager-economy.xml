<?xml version="1.0" encoding="US-ASCII" standalone="yes"?>
<models vstr="1.3" type="economic">
	<model alpha="5.250000" beta="0.110000" calcnorm="L2G" calcnormvalue="5.100000" ccode="IT" evalnorm="ZET" evalnormvalue="1.700000" eventids="'198403141020','199104231430'" fform="lognormal" gnormvalue="2.100000" maxobs="850" pcapgdp="7700.5,21500.5" pcgdp="33300.000000" status="InCountry" theta="9.250000" zeta="1.700000" population="60000000" />
	<model alpha="12" beta="0.125000" calcnorm="L2G" calcnormvalue="3.900000" ccode="NA" evalnorm="ZET" evalnormvalue="1.450000" eventids="'199507190455'" fform="lognormal" gnormvalue="1.950000" maxobs="15" pcapgdp="2400.5" pcgdp="5600.500000" status="InGroup" theta="10.500000" zeta="1.450000" population="2000000" />
</models>
