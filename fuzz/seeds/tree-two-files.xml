<open-psa><define-gate name="g"><or><event name="a"/><gate name="T.h"/></or></define-gate><define-event-tree name="e"/></open-psa>
=== data.xml
<opsa-mef><define-fault-tree name="T"><define-gate name="h" role="private"><event name="a"/></define-gate></define-fault-tree><model-data><define-basic-event name="a"><exponential><lognormal-deviate><float value="1e-3"/><int value="3"/><float value="0.95"/></lognormal-deviate><mission-time/></exponential></define-basic-event></model-data></opsa-mef>
