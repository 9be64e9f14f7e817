C     FIND N AND R, UP TO PI/4 IN SIZE, SO THAT ABS(X) = N*PI/2 + R.
C     PI/2 IS IN PIECES SO SHORT THAT THEIR MULTIPLES ARE EXACT.
      R = {ABS}(X)
      N = 0
      IF (R .LT. 0.78125) GO TO 920
      IF (R .LT. {near-angle}) GO TO 910
      IF (R .GT. {far-angle}) {fail Angle X}
      FAR = R
      R = {TURN}(FAR, M)
      N = M
  910 K = R*{2/pi} + 8.5
      K = K - 8
      N = N + K
      T = K
      H = 0.5*T*{near-piece 1}
      IF (.NOT. {PAIRED}) R = (R - H) - H
C     A SUM OF PAIRS MAY LOSE ITS LAST BIT, SO THE TOP HALF GOES ALONE.
      IF ({PAIRED}) TOP = R
      IF ({PAIRED}) R = (TOP - (H + H)) + (R - TOP)
      R = (R - T*{near-piece 2}) - T*{near-piece 3}
  920 Z = R*R
