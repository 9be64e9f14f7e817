       DO 10 I = 1, 2
       GO TO 12
    10 CONTINUE
       X = 1.
    12 STOP
       END
