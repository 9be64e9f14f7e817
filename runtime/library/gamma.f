C     THE GAMMA FUNCTION OF A POSITIVE NUMBER, OR ITS LOGARITHM.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      HIGH(V) = V*{splitter} - (V*{splitter} - V)
      {include times}
      IF (X .LE. 0.0) {fail NotPositive X}
      IF (X .GT. 20.0) GO TO 50
      IF (X .GT. {stirling-least} .AND. X .NE. {AINT}(X)) GO TO 50
C     STEP TO 1 + Y, WITH GAMMA(X) = GAMMA(1 + Y)*(UP + TAIL)/DOWN.  UP
C     IS KEPT SHORT, SO THAT ITS PRODUCTS ARE EXACT.
      UP = 1.0
      TAIL = 0.0
      DOWN = 1.0
      Y = X
      IF (X .GE. 1.0) GO TO 10
      DOWN = X
      GO TO 30
   10 IF (Y .LE. 2.5) GO TO 20
      Y = Y - 1.0
      H = HIGH(Y)
      TAIL = TAIL*Y + UP*(Y - H)
      H = UP*H
      UP = HIGH(H)
      TAIL = TAIL + (H - UP)
      GO TO 10
   20 Y = Y - 1.0
   30 T = (Y - 0.5) - 0.5
      {polynomial P lgamma T}
      G = TIMES(T, TIMES(Y, P))
      IF ({SECOND}) GO TO 40
      {NAME} = OVER(TIMES({EXP}(G), UP + TAIL), DOWN)
      RETURN
   40 {NAME} = G + ({LOG}(UP + TAIL) - {LOG}(DOWN))
      RETURN
C     STIRLING'S SERIES.
   50 R = 1.0/X
      Z = R*R
      {polynomial P stirling Z}
      P = R*P + {log-root-2pi}
      G = TIMES(X - 0.5, {LOG}(X) - 1.0) + (P - 0.5)
      {NAME} = G
      IF ({SECOND}) RETURN
      IF (G .GT. {log-most}) {fail Overflow X}
C     THE WHOLE POWER OVERFLOWS BEFORE THE RESULT DOES.
      H = 0.0
      IF (G + X .GT. {log-most}) H = {AINT}(0.5*X)
      {NAME} = TIMES({POW}(X, (X - 0.5) - H), {EXP2}(-X, P))
      IF (H .NE. 0.0) {NAME} = TIMES({NAME}, {POW}(X, H))
      RETURN
      END
