<?xml version="1.0"?>
<opsa-mef>
  <define-initiating-event name="loss-of-grid" event-tree="response"><float value="0.05"/></define-initiating-event>
  <define-event-tree name="response">
    <define-functional-event name="feed"/>
    <define-functional-event name="bleed"/>
    <define-sequence name="safe"/>
    <define-sequence name="damage"/>
    <initial-state>
      <fork functional-event="feed">
        <path state="works">
          <collect-formula><not><gate name="no-feed"/></not></collect-formula>
          <sequence name="safe"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-feed"/></collect-formula>
          <fork functional-event="bleed">
            <path state="works">
              <collect-formula><not><gate name="no-bleed"/></not></collect-formula>
              <sequence name="safe"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="no-bleed"/></collect-formula>
              <sequence name="damage"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="systems">
    <define-gate name="no-feed">
      <and><basic-event name="steam-pump"/><or><basic-event name="motor-pump"/><gate name="no-power"/></or></and>
    </define-gate>
    <define-gate name="no-bleed">
      <or><basic-event name="relief-valve"/><basic-event name="operator"/><gate name="no-power"/></or>
    </define-gate>
    <define-gate name="no-power">
      <and><basic-event name="diesel-a"/><basic-event name="diesel-b"/></and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="steam-pump"><float value="0.03"/></define-basic-event>
    <define-basic-event name="motor-pump"><float value="0.004"/></define-basic-event>
    <define-basic-event name="relief-valve"><float value="0.002"/></define-basic-event>
    <define-basic-event name="operator"><float value="0.02"/></define-basic-event>
    <define-basic-event name="diesel-a"><float value="0.02"/></define-basic-event>
    <define-basic-event name="diesel-b"><float value="0.025"/></define-basic-event>
  </model-data>
</opsa-mef>
