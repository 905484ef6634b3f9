<?xml version="1.0"?>
<!-- A made-up pumping station, with tested components and uncertain rates. -->
<opsa-mef name="pumping-station">
  <define-initiating-event name="storm" event-tree="drainage">
    <frequency><lognormal-deviate><float value="0.5"/><float value="3"/><float value="0.95"/></lognormal-deviate></frequency>
  </define-initiating-event>
  <define-initiating-event name="pipe-burst" event-tree="isolation">
    <frequency><lognormal-deviate><float value="0.02"/><float value="5"/><float value="0.95"/></lognormal-deviate></frequency>
  </define-initiating-event>
  <define-event-tree name="drainage">
    <define-functional-event name="pumping"/>
    <define-sequence name="drained"/>
    <define-sequence name="flooded"/>
    <initial-state>
      <fork functional-event="pumping">
        <path state="works">
          <collect-formula><not><gate name="no-pumping"/></not></collect-formula>
          <sequence name="drained"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-pumping"/></collect-formula>
          <sequence name="flooded"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-event-tree name="isolation">
    <define-functional-event name="closing"/>
    <define-functional-event name="pumping"/>
    <define-sequence name="isolated"/>
    <define-sequence name="pumped-out"/>
    <define-sequence name="swamped"/>
    <initial-state>
      <fork functional-event="closing">
        <path state="works">
          <collect-formula><not><gate name="no-isolation"/></not></collect-formula>
          <sequence name="isolated"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-isolation"/></collect-formula>
          <fork functional-event="pumping">
            <path state="works">
              <collect-formula><not><gate name="no-pumping"/></not></collect-formula>
              <sequence name="pumped-out"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="no-pumping"/></collect-formula>
              <sequence name="swamped"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="systems">
    <define-gate name="no-pumping">
      <label>The sump is not pumped out</label>
      <or><gate name="no-pumps"/><gate name="no-power"/><gate name="no-signal"/></or>
    </define-gate>
    <define-gate name="no-pumps">
      <label>Both pumps fail</label>
      <and><basic-event name="pump-a"/><basic-event name="pump-b"/></and>
    </define-gate>
    <define-gate name="no-power">
      <label>No power at the switchboard</label>
      <and><basic-event name="grid"/><basic-event name="diesel"/></and>
    </define-gate>
    <define-gate name="no-signal">
      <label>High level goes unseen</label>
      <atleast min="2"><basic-event name="level-a"/><basic-event name="level-b"/><basic-event name="level-c"/></atleast>
    </define-gate>
    <define-gate name="no-isolation">
      <label>The main stays open</label>
      <or><basic-event name="valve"/><gate name="no-power"/></or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump-rate">
      <lognormal-deviate><float value="1.5e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="level-rate">
      <lognormal-deviate><float value="1e-6"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="diesel-rate">
      <lognormal-deviate><float value="1e-5"/><float value="4"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="pump-a">
      <label>Pump A does not start</label>
      <periodic-test><parameter name="pump-rate"/><float value="2190"/><float value="2190"/><system-mission-time/></periodic-test>
    </define-basic-event>
    <define-basic-event name="pump-b">
      <label>Pump B does not start</label>
      <periodic-test><parameter name="pump-rate"/><float value="2190"/><float value="1095"/><system-mission-time/></periodic-test>
    </define-basic-event>
    <define-basic-event name="grid">
      <label>The grid is down</label>
      <lognormal-deviate><float value="0.02"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
    <define-basic-event name="diesel">
      <label>The diesel does not start</label>
      <periodic-test><parameter name="diesel-rate"/><float value="2190"/><float value="2190"/><system-mission-time/></periodic-test>
    </define-basic-event>
    <define-basic-event name="level-a">
      <label>Level switch A sticks</label>
      <exponential><parameter name="level-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="level-b">
      <label>Level switch B sticks</label>
      <exponential><parameter name="level-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="level-c">
      <label>Level switch C sticks</label>
      <exponential><parameter name="level-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="valve">
      <label>The valve does not close</label>
      <lognormal-deviate><float value="0.003"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
  </model-data>
</opsa-mef>
