C     X**N.  SQUARING IS EXACT IF THE RESULT FITS, BUT OTHERWISE ITS
C     ERROR GROWS WITH N, SO A HIGH POWER IS FOUND BY LOGARITHMS TOO.
      FUNCTION {NAME}(X, N)
      IMPLICIT {FLOAT} (A-H,O-Z)
      LOGICAL LOW
      {include times}
      B = {ABS}(X)
      M = IABS(N)
      T = N
      IF (B .EQ. 0.0 .AND. N .LE. 0) {fail ZeroBase T}
      P = B
      IF (B .EQ. 0.0 .OR. B .EQ. 1.0) GO TO 40
      LOW = M .LE. 6 .AND. (N .GE. 0 .OR. B .LT. {2^20} .AND. B .GT. {2^-20})
      IF ({PAIRED} .AND. M .GT. 3) LOW = .FALSE.
      IF (LOW) GO TO 10
      Q = {POW}({ABS}(X), T)
      P = Q
      IF (Q .GT. {safe-most} .OR. Q .LT. 1.0/{safe-most}) GO TO 40
   10 P = 1.0
      K = M
   20 IF (AND(K, 1) .NE. 0) P = TIMES(P, B)
      K = K/2
      IF (K .EQ. 0) GO TO 30
      B = TIMES(B, B)
      GO TO 20
   30 IF (N .LT. 0) P = OVER({1}, P)
      IF (LOW) GO TO 40
      IF ({ABS}(OVER(P, Q) - 1.0) .GT. 4.0*{unit}) P = Q
   40 IF (X .LT. 0.0 .AND. AND(M, 1) .NE. 0) P = -P
      {NAME} = P
      RETURN
      END
