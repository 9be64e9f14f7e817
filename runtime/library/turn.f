C     WHAT IS LEFT OF A LARGE ANGLE AFTER ABOUT THE NEAREST NUMBER OF
C     RIGHT ANGLES.  M GETS 8 MORE THAN THAT NUMBER MODULO 4.
      FUNCTION {NAME}(X, M)
      IMPLICIT {FLOAT} (A-H,O-Z)
      REAL TOP
      DIMENSION PIECE({count far-pieces})
      {table PIECE far-pieces}
      T = {AINT}(X*{2/pi} + 0.5)
      HIGH = {AINT}(T/{far-split})*{far-split}
      T = T - HIGH
      M = T - 4.0*{AINT}(0.25*T) + 8.0
      H = 0.5*HIGH*PIECE(1)
      R = (X - H) - H
      IF ({PAIRED}) TOP = X
      IF ({PAIRED}) R = (TOP - (H + H)) + (X - TOP)
      R = R - T*PIECE(1)
      DO 10 I = 2, {count far-pieces}
C     A TERM TOO SMALL TO MATTER WOULD STILL CUT A UNIT OFF.
      IF ((HIGH + T)*PIECE(I) .LT. {ABS}(R)*{2^-p}) GO TO 20
   10 R = (R - HIGH*PIECE(I)) - T*PIECE(I)
   20 {NAME} = R
      RETURN
      END
