<HiP-HOPS_Results model="pumps">
<FaultTrees>
<FMEA><Component><Events>
<BasicEvent ID="1"><Name>A.stuck</Name><Unavailability>0.1</Unavailability></BasicEvent>
<BasicEvent ID="2"><Name>B.stuck</Name><Unavailability>0.2</Unavailability></BasicEvent>
<BasicEvent ID="3"><Name>Bus.lost</Name><Unavailability>0.05</Unavailability></BasicEvent>
</Events></Component></FMEA>
<FaultTree ID="4"><Name>NoFlow</Name><TopNode>
<Or><Children><Event ID="3"/>
<And><Children><Event ID="1"/><Event ID="2"/></Children></And>
</Children></Or>
</TopNode></FaultTree>
</FaultTrees>
</HiP-HOPS_Results>
