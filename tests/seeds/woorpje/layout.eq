Variables {XY} Terminals {ab} Equation: aX =
  Ya
LinConstraint: [ <= +1|X| -1|Y|, ]
Levis
