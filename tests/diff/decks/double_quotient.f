C     SOME MACHINES DIVIDE DOUBLES IN A ROUTINE OF THE COMPILER'S.
      DOUBLE PRECISION D
      X = 0.1
      Y = X*3.
C     BLAME float-precision
      D = 1.0D0/3.0D0
      WRITE (6,2) Y, D
    2 FORMAT (1X,F8.2,D35.25)
      END
