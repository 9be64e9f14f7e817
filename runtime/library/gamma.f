C     THE GAMMA FUNCTION OF A POSITIVE NUMBER, OR ITS LOGARITHM.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      IF (X .LE. 0.0) {fail NotPositive X}
      IF (X .GT. 20.0) GO TO 50
      IF (X .GT. {stirling-least} .AND. X .NE. {AINT}(X)) GO TO 50
C     STEP TO 2 + T, WITH GAMMA(X) = GAMMA(2 + T)*UP/DOWN.  A FACTORIAL
C     THAT FITS IS EXACT.
      UP = 1.0
      DOWN = 1.0
      Y = X
      IF (X .GE. 1.5) GO TO 10
      T = (X - 0.5) - 0.5
      DOWN = X
      IF (X .GE. 0.5) GO TO 30
      T = X
      DOWN = X + X*X
      GO TO 30
   10 IF (Y .LE. 2.5) GO TO 20
      Y = Y - 1.0
      UP = UP*Y
      GO TO 10
   20 T = (Y - 1.0) - 1.0
   30 CONTINUE
      {polynomial P lgamma T}
      IF ({SECOND}) GO TO 40
      {NAME} = {EXP}(T*P)*UP/DOWN
      RETURN
   40 {NAME} = T*P + ({LOG}(UP) - {LOG}(DOWN))
      RETURN
C     STIRLING'S SERIES.  THE POWER IS IN TWO PARTS, AS THE WHOLE
C     OVERFLOWS BEFORE THE RESULT DOES.
   50 R = 1.0/X
      Z = R*R
      {polynomial P stirling Z}
      P = R*P + {log-root-2pi}
      G = (X - 0.5)*({LOG}(X) - 1.0) + (P - 0.5)
      {NAME} = G
      IF ({SECOND}) RETURN
      IF (G .GT. {log-most}) {fail Overflow X}
      H = {AINT}(0.5*X)
      {NAME} = {POW}(X, H)*{EXP2}(-X, P)*{POW}(X, (X - 0.5) - H)
      RETURN
      END
