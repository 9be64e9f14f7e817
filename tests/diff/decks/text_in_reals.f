C     TEXT IN REAL VARIABLES IS PUT IN ORDER.
      INTEGER P, Q
      DATA X /4HIRON/, P /1H9/, Q /1HA/
      Y = X
      IF (Y .EQ. X) PRINT 1, Y
C     BLAME character-set
      IF (P - Q) 10, 20, 20
   10 PRINT 1, P
      STOP
   20 PRINT 1, Q
    1 FORMAT (1X,A4)
      END
