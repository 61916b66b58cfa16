<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
<eventParameters publicID="smi:made-up/catalogue">
<event publicID="smi:made-up/event/1">
  <description><text>Near Kamchatka</text></description>
  <preferredOriginID>smi:made-up/origin/2</preferredOriginID>
  <origin publicID="smi:made-up/origin/1">
    <time><value>2020-03-04T17:06:07+12:00</value></time>
    <latitude><value>53.2</value></latitude>
    <longitude><value>160.0</value></longitude>
    <creationInfo><author>MOS</author></creationInfo>
  </origin>
  <origin publicID="smi:made-up/origin/2">
    <time><value>2020-03-04T05:06:07.8Z</value><uncertainty>0.5</uncertainty></time>
    <latitude><value>53.1</value></latitude>
    <longitude><value>160.2</value></longitude>
    <depth><value>40000</value><uncertainty>6000</uncertainty></depth>
    <creationInfo><agencyID>KRSC</agencyID></creationInfo>
  </origin>
  <magnitude publicID="smi:made-up/magnitude/1">
    <mag><value>12.1</value></mag><type>Ks</type><originID>smi:made-up/origin/2</originID>
  </magnitude>
</event>
<event publicID="smi:made-up/event/2">
  <type>quarry blast</type>
  <origin publicID="smi:made-up/origin/3">
    <time><value>2020-03-05T08:00:00Z</value></time>
    <latitude><value>54</value></latitude>
    <longitude><value>87</value></longitude>
  </origin>
  <magnitude publicID="smi:made-up/magnitude/2"><mag><value>3</value></mag><type>ML</type></magnitude>
</event>
</eventParameters>
</q:quakeml>
