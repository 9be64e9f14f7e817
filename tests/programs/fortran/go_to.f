C     ASSIGNED AND COMPUTED GO TO, AND EVERY IF.
      COMPLEX C
      ASSIGN 10 TO K
      GO TO K, (10,20)
   10 ASSIGN 20 TO K
      PRINT 1, 10
      GO TO K
   20 DO 50 I = 1, 4
      GO TO (30,40) I-1
      PRINT 1, I, 0 $ GO TO 50
   30 PRINT 1, I, 30 $ GO TO 50
   40 PRINT 1, I, 40
   50 CONTINUE
      GO TO (99,60), 1.5+1.
   60 C = (-1.,5.)
      IF (C) 61, 99, 99
   61 IF (-0) 99, 62, 99
   62 IF (2.D0-1.) 99, 99, 63
   63 IF (K) 64, 99
   64 IF (0.) 99, 65
   65 IF (K.GT.0) 66, 99
   66 IF (K.LT.0) 99, 67
   67 IF (K.GT.0) IF (K-K) 99, 68, 99
   68 PRINT 1, 68
    1 FORMAT (1X,2I3)
   99 END
