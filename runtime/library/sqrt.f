C     THE SQUARE ROOT, BY NEWTON'S METHOD FROM A GUESS THAT IS GOOD TO
C     TWO PER CENT.  THE ROOT OF A PERFECT SQUARE IS EXACT.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      REAL F1, Y1
      {NAME} = 0.0
      IF (X .LT. 0.0) {fail Negative X}
C     FIND F FROM 1/4 TO 4 AND S, SO THAT X = F*S*S.
      F = X
      S = 1.0
   10 IF (F .LT. 4.0) GO TO 30
      IF (F .LT. {2^34}) GO TO 20
      F = F*{2^-32}
      S = S*{2^16}
      GO TO 10
   20 F = F*0.0625
      S = S*4.0
      GO TO 10
   30 IF (F .GE. 0.25) GO TO 50
      IF (F .GE. {2^-34}) GO TO 40
      IF (F .EQ. 0.0) RETURN
      F = F*{2^32}
      S = S*{2^-16}
      GO TO 30
   40 F = F*16.0
      S = S*0.25
      GO TO 30
   50 F1 = F
      Y1 = (1.0 + 3.375*F1)/(3.375 + F1)
      {newton early Y1 = 0.5*(Y1 + F1/Y1)}
      Y = Y1
      {newton late Y = 0.5*(Y + F/Y)}
C     THE LAST STEP IS ON X ITSELF, AS SCALING COSTS THE 370 SOME BITS.
      Y = Y*S
      {NAME} = Y + 0.5*(X/Y - Y)
      IF (.NOT. {PAIRED}) RETURN
C     A LONG DIVISION MAY BE A UNIT OUT, SO TRY THE SHORT ROOT NEARBY.
      Y = {NAME} - {NAME}*{unit}*16.0
      Y = Y*{splitter} - (Y*{splitter} - Y)
      IF (Y*Y .EQ. X) {NAME} = Y
      RETURN
      END
