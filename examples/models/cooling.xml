<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <or>
        <basic-event name="tank-empty"/>
        <and><gate name="train-a"/><gate name="train-b"/></and>
      </or>
    </define-gate>
    <define-gate name="train-a">
      <or><basic-event name="pump-a"/><gate name="no-power"/></or>
    </define-gate>
    <define-gate name="train-b">
      <or><basic-event name="pump-b"/><basic-event name="grid"/></or>
    </define-gate>
    <define-gate name="no-power">
      <and><basic-event name="grid"/><basic-event name="diesel"/></and>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="pumps" model="beta-factor">
    <members><basic-event name="pump-a"/><basic-event name="pump-b"/></members>
    <distribution><float value="3e-3"/></distribution>
    <factor><float value="0.1"/></factor>
  </define-CCF-group>
  <model-data>
    <define-basic-event name="tank-empty"><float value="1e-5"/></define-basic-event>
    <define-basic-event name="diesel"><float value="0.02"/></define-basic-event>
    <define-basic-event name="grid">
      <exponential><float value="2e-6"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
