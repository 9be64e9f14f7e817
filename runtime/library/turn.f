C     WHAT IS LEFT OF A LARGE ANGLE AFTER ABOUT THE NEAREST NUMBER OF
C     RIGHT ANGLES.  M GETS 8 MORE THAN THAT NUMBER MODULO 4.
      FUNCTION {NAME}(X, M)
      IMPLICIT {FLOAT} (A-H,O-Z)
      DIMENSION PIECE(7)
      {table PIECE far-pieces}
      T = {AINT}(X*{2/pi} + 0.5)
      HIGH = {AINT}(T/{far-split})*{far-split}
      T = T - HIGH
      M = T - 4.0*{AINT}(0.25*T) + 8.0
      H = 0.5*HIGH*PIECE(1)
      R = ((X - H) - H) - T*PIECE(1)
      DO 10 I = 2, 7
   10 R = (R - HIGH*PIECE(I)) - T*PIECE(I)
      {NAME} = R
      RETURN
      END
