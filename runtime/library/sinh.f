C     THE HYPERBOLIC SINE, OR COSINE.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      A = {ABS}(X)
      IF (A .GE. 1.0) GO TO 20
      Z = X*X
      IF ({SECOND}) GO TO 10
      {polynomial P sinh Z}
      {NAME} = X + X*Z*P
      RETURN
   10 CONTINUE
      {polynomial P cosh Z}
      {NAME} = 1.0 + Z*P
      RETURN
   20 IF (A - {ln2} .GT. {log-most}) {fail Overflow X}
      H = {EXP2}(A, -{ln2})
      {NAME} = H + 0.25/H
      IF ({SECOND}) RETURN
      {NAME} = H - 0.25/H
      IF (X .LT. 0.0) {NAME} = -{NAME}
      RETURN
      END
