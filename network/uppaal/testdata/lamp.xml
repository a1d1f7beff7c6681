<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>
<nta>
	<declaration>// A lamp that a quick second press makes brighter.
chan press;
const int QUICK = 5;</declaration>
	<template>
		<name>Lamp</name>
		<declaration>clock x;</declaration>
		<location id="id0"><name>off</name></location>
		<location id="id1"><name>low</name></location>
		<location id="id2"><name>bright</name></location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/><target ref="id1"/>
			<label kind="guard">// always</label>
			<label kind="synchronisation">press?</label>
			<label kind="assignment">x := 0</label>
		</transition>
		<transition>
			<source ref="id1"/><target ref="id2"/>
			<label kind="guard">x &gt;= 0 &amp;&amp; x &lt; QUICK</label>
			<label kind="synchronisation">press?</label>
			<label kind="comments">Not <b>parsed</b>.</label>
		</transition>
	</template>
	<template>
		<name>User</name>
		<location id="id0"><label kind="exponentialrate">1:2</label></location>
		<branchpoint id="id1"/>
		<init ref="id0"/>
		<transition><source ref="id0"/><target ref="id1"/><label kind="synchronisation">press!</label></transition>
		<transition><source ref="id1"/><target ref="id0"/><label kind="probability">0.5</label></transition>
	</template>
	<system>system Lamp, User;</system>
	<queries>
		<query><formula></formula><comment>A heading</comment></query>
		<query><formula>E&lt;&gt; Lamp.bright</formula><comment>It can be bright.</comment></query>
		<query><formula>Pr[&lt;=10](&lt;&gt; Lamp.bright)</formula><comment/></query>
	</queries>
</nta>
