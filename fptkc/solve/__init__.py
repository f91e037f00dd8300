"""From a question to its answer: components, their forms, and the portfolio that runs the engines.

The portfolio races algorithms on one instance. Its terms are these.

work        The unit that every kernel counts, about a nanosecond of one core.
form        A formula with the same value as a component, such as after simplifying.
attempt     One algorithm on one form, which can be paused. It is a run in a race.
proposal    Planning that has not been paid for yet. It yields attempts, and further proposals.
estimate    An attempt's predicted work before it runs.
forecast    The work that it has left, predicted from the work that it has done.
leader      The attempt with the best forecast. The others are its challengers.
trial       A short run whose purpose is a better forecast.
drift       The factor by which an attempt's predicted total has grown while it ran.
horizon     The work beyond which forecasts are too rough to be compared.
open-ended  Of an attempt that has no forecast, such as a search. It gets a share of the work.
"""
