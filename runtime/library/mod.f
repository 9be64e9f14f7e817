C     THE REMAINDER, X - AINT(X/Y)*Y.  A QUOTIENT THAT WAS CUT SHORT
C     LEAVES TOO MUCH, WHICH IS DIVIDED AGAIN.
      FUNCTION {NAME}(X, Y)
      IMPLICIT {FLOAT} (A-H,O-Z)
      R = {ABS}(X)
      B = {ABS}(Y)
      IF (B .EQ. 0.0) {fail ZeroDivisor Y}
   10 IF (R .LT. B) GO TO 20
      Q = {AINT}(R/B)
      IF (Q .EQ. 0.0) Q = 1.0
      R = R - Q*B
      IF (R .LT. 0.0) R = R + B
      IF (R .LT. 0.0) R = 0.0
      GO TO 10
   20 IF (X .LT. 0.0 .AND. R .NE. 0.0) R = -R
      {NAME} = R
      RETURN
      END
