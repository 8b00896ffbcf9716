Variables {XY}
Terminals {ab}
Equation: aXb = YbY
LinConstraint: [ <= +1|X|, +0]
