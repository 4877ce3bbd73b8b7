<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented cooling-water system. Two of its three pump trains must run. Rates are per hour. -->
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoCooling">
      <label>The heat load is not cooled</label>
      <or>
        <gate name="LowFlow"/>
        <basic-event name="Exchanger"/>
        <and>
          <basic-event name="Strainer"/>
          <basic-event name="Bypass"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="LowFlow">
      <label>Two or more pump trains are lost</label>
      <atleast min="2">
        <gate name="TrainA"/>
        <gate name="TrainB"/>
        <gate name="TrainC"/>
      </atleast>
    </define-gate>
    <define-gate name="TrainA">
      <label>Train A gives no flow</label>
      <or>
        <basic-event name="PumpA"/>
        <basic-event name="Bus1"/>
      </or>
    </define-gate>
    <define-gate name="TrainB">
      <label>Train B gives no flow</label>
      <or>
        <basic-event name="PumpB"/>
        <basic-event name="Bus2"/>
      </or>
    </define-gate>
    <define-gate name="TrainC">
      <label>Train C, which either bus can feed, gives no flow</label>
      <or>
        <basic-event name="PumpC"/>
        <and>
          <basic-event name="Bus1"/>
          <basic-event name="Bus2"/>
        </and>
      </or>
    </define-gate>
    <define-CCF-group name="Pumps" model="beta-factor">
      <label>pumps of one make</label>
      <members>
        <basic-event name="PumpA"/>
        <basic-event name="PumpB"/>
        <basic-event name="PumpC"/>
      </members>
      <distribution>
        <exponential><parameter name="PumpRate"/><system-mission-time/></exponential>
      </distribution>
      <factor level="3"><float value="0.05"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-parameter name="PumpRate" unit="hours-1"><float value="5e-6"/></define-parameter>
    <define-parameter name="BusRate" unit="hours-1"><float value="4e-7"/></define-parameter>
    <define-basic-event name="Bus1">
      <label>Power bus 1 is lost</label>
      <exponential><parameter name="BusRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Bus2">
      <label>Power bus 2 is lost</label>
      <exponential><parameter name="BusRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Exchanger">
      <label>The heat exchanger is fouled</label>
      <Weibull>
        <float value="2.5e5"/><float value="2"/><float value="0"/><system-mission-time/>
      </Weibull>
    </define-basic-event>
    <define-basic-event name="Strainer">
      <label>The intake strainer is blocked</label>
      <exponential><float value="1e-5"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Bypass">
      <label>The strainer bypass does not open on demand</label>
      <float value="3e-3"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
