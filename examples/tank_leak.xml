<?xml version="1.0"?>
<!-- A tank leaks. The leak is isolated, or else the spray must knock the vapour down.
     Both systems need the same power bus. -->
<opsa-mef>
  <define-initiating-event name="Leak" event-tree="Response"/>
  <define-event-tree name="Response">
    <define-functional-event name="Isolation"/>
    <define-functional-event name="Spray"/>
    <define-sequence name="Contained"/>
    <define-sequence name="Release"/>
    <initial-state>
      <fork functional-event="Isolation">
        <path state="works">
          <collect-formula><not><gate name="NoIsolation"/></not></collect-formula>
          <sequence name="Contained"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoIsolation"/></collect-formula>
          <fork functional-event="Spray">
            <path state="works">
              <collect-formula><not><gate name="NoSpray"/></not></collect-formula>
              <sequence name="Contained"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="NoSpray"/></collect-formula>
              <sequence name="Release"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="Systems">
    <define-gate name="NoIsolation">
      <or><basic-event name="Bus"/><basic-event name="Valve"/></or>
    </define-gate>
    <define-gate name="NoSpray">
      <or><basic-event name="Bus"/><basic-event name="Pump"/></or>
    </define-gate>
    <define-basic-event name="Bus"><float value="0.001"/></define-basic-event>
    <define-basic-event name="Valve"><float value="0.02"/></define-basic-event>
    <define-basic-event name="Pump"><float value="0.05"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
