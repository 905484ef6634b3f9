<?xml version="1.0"?>
<!-- Every kind of definition and instruction, for the stored form. It is not meant to be solved. -->
<opsa-mef name="all">
  <label>Everything</label>
  <define-initiating-event name="i" event-tree="t"><float value="2"/></define-initiating-event>
  <define-initiating-event name="j"><gate name="g"/></define-initiating-event>
  <define-initiating-event name="k"><consequence name="c"/></define-initiating-event>
  <define-initiating-event-group name="is"><initiating-event name="j"/></define-initiating-event-group>
  <define-consequence name="c"><initiating-event name="i"/><sequence name="s"/></define-consequence>
  <define-consequence-group name="cs"><consequence name="c"/></define-consequence-group>
  <define-rule name="r">
    <set-gate name="g" direction="both"><constant value="true"/></set-gate>
    <set-house-event name="h" direction="backward"><constant value="false"/></set-house-event>
    <set-basic-event name="a"><float value="0.1"/></set-basic-event>
    <set-parameter name="p"><float value="0.2"/></set-parameter>
    <if>
      <test-initiating-event name="i"/>
      <block><collect-expression><test-functional-event name="f" state="on"/></collect-expression></block>
    </if>
  </define-rule>
  <define-event-tree name="t">
    <define-functional-event name="f"/>
    <define-sequence name="s"><event-tree name="t"/></define-sequence>
    <define-branch name="b"><rule name="r"/><sequence name="s"/></define-branch>
    <initial-state>
      <fork functional-event="f">
        <path state="on"><collect-formula><event name="g"/></collect-formula><branch name="b"/></path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-alignment name="year"><define-phase name="all" time-fraction="1"/></define-alignment>
  <define-substitution name="u" type="delete-terms">
    <hypothesis><basic-event name="a"/></hypothesis>
    <target><constant value="false"/></target>
  </define-substitution>
  <define-exclusive-group name="x"><basic-event name="a"/><basic-event name="e"/></define-exclusive-group>
  <define-fault-tree name="ft">
    <attributes><attribute name="zone" value="1" type="int"/></attributes>
    <define-gate name="g">
      <cardinality min="1" max="2"><house-event name="h"/><not><basic-event name="a"/></not></cardinality>
    </define-gate>
    <define-component name="part" role="private"><define-basic-event name="hidden"/></define-component>
    <define-CCF-group name="pair" model="beta-factor">
      <members><basic-event name="m"/><basic-event name="n"/></members>
      <distribution><float value="0.01"/></distribution>
      <factor><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="h"><constant value="true"/></define-house-event>
    <define-parameter name="p" unit="hours-1"><float value="1e-3"/></define-parameter>
    <define-basic-event name="a">
      <exponential><parameter name="p" unit="hours-1"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="e"><bool value="false"/></define-basic-event>
  </model-data>
</opsa-mef>
