{% from "alert_parts.html" import basis_of, colour_of, name_of, range_of %}
<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:georss="http://www.georss.org/georss">
  <title>Earthquake loss alerts</title>
  <id>{{ own }}</id>
  <link rel="self" href="{{ own }}"/>
  <link href="{{ base }}/"/>
  <updated>{{ updated.isoformat() }}</updated>
  <author><name>{{ software }}</name></author>
{% for alert in alerts %}
  {% set address = base ~ "/alerts/" ~ alert.event_id|segment ~ "/" ~ alert.number %}
  <entry>
    <title>{{ "Replay: " if alert.timing == "replay" }}{{ colour_of(alert)|capitalize }} alert {{ alert.number }}: {{ name_of(alert) }}</title>
    <id>{{ address }}</id>
    <link href="{{ address }}"/>
    <updated>{{ alert.issued_at.isoformat() }}</updated>
    <category term="{{ colour_of(alert) }}"/>
    <summary>The earthquake of {{ alert.time|utc }} UTC. {{ alert.cause|sentence }}{% if alert.status != "withdrawn" %} Deaths: {{ alert.deaths|about }}{{ " (%s)"|format(range_of(alert)) if range_of(alert) }}.{{ " A tsunami is possible, and these figures leave it out." if alert.tsunami }}{% endif %}</summary>
    <georss:point>{{ alert.latitude }} {{ alert.longitude }}</georss:point>
  </entry>
{% endfor %}
</feed>
