"""Method `pooled`: fit all countries at once, so that they share what their events tell.

1. Gauss-Newton steps find the most probable effects. Each loss is a censored lognormal, whose
   median is the estimate plus the background.
2. The scatter, and how far regions and countries differ, are estimated again from the result
   (empirical Bayes), and step 1 is repeated.
3. One Newton step gives each row the curve that its country would have had without it.
4. The caution is chosen on those held-out estimates, and then one ζ for all countries.

The standard errors treat steps 2 and 4 as known. The caution rests on the few large losses and
moves in steps, so one more event can shift every curve a little. Its costs are a judgement of how
much RPS a caught catastrophe is worth, which no data can settle. A catalog that omits harmless
earthquakes raises the background, and with it the chance of a yellow alert in weak shaking.
"""
