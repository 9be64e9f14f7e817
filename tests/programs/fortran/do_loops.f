C     ONE TRIP, STEPS, SHARED ENDS, EXTENDED RANGE AND LARGE BOUNDS.
      N = 0 $ K = 0
      DO 10 I = 5, N
   10 K = K + 1
      PRINT 1, K
      K = 0 $ N = 3
      DO 20 I = 1, 10, N
      DO 20 J = 1, 2
   20 K = K + I*J
      PRINT 1, K
      K = 0
      DO 40 I = 1, N
      GO TO 90
   30 K = K + 1
   40 CONTINUE
      PRINT 1, K
      K = 0
      DO 50 I = 1, 4
      IF (I.EQ.1 .OR. I.EQ.3) GO TO 50
      DO 50 J = 1, N
      K = K + I
   50 CONTINUE
      PRINT 1, K
      DO 60 I = 200000, 900000, 200000
      IF (I.GT.500000) GO TO 70
   60 CONTINUE
   70 PRINT 1, I
      K = 0
      DO 80 I = 1, N
      N = 5
   80 K = K + 1
      PRINT 1, K
      STOP
   90 DO 91 J = 1, I
   91 K = K + 100
      GO TO 30
    1 FORMAT (1X,I6)
      END
