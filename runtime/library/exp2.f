C     E TO THE POWER X + TAIL, WHERE THE SUM HAS MORE DIGITS THAN ONE
C     NUMBER CAN HOLD.  THE CALLER HAS CHECKED FOR OVERFLOW.
      FUNCTION {NAME}(X, TAIL)
      IMPLICIT {FLOAT} (A-H,O-Z)
      DIMENSION TWO(7)
      DATA TWO /{0.125}, {0.25}, {0.5}, {1}, {2}, {4}, {8}/
      {NAME} = 0.0
      T = X + TAIL
      IF (T .LT. {log-least}) RETURN
      N = T*{1/ln2} + 2048.5
      N = N - 2048
      T = N
C     THE 6600 HAS NO GUARD DIGIT, AND IS EXACT ONLY IF H GOES TWICE.
      H = T*{ln2-high/2}
      R = (((X - H) - H) + TAIL) - T*{ln2-low}
      {polynomial P exp R}
      Y = 1.0 + (R + R*R*P)
   10 IF (N .LT. 4) GO TO 30
      IF (N .LT. 32) GO TO 20
      Y = Y*{2^32}
      N = N - 32
      GO TO 10
   20 Y = Y*16.0
      N = N - 4
      GO TO 10
   30 IF (N .GT. -4) GO TO 50
      IF (N .GT. -32) GO TO 40
      Y = Y*{2^-32}
      N = N + 32
      GO TO 30
   40 Y = Y*0.0625
      N = N + 4
      GO TO 30
   50 {NAME} = Y*TWO(N+4)
      RETURN
      END
