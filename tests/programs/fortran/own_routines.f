C     A PROGRAM'S OWN ROUTINE WINS, EXCEPT OVER AN ASA INTRINSIC THAT IS
C     NOT NAMED IN EXTERNAL. THE PROGRAM MAY SHARE A ROUTINE'S NAME.
      PROGRAM EXP
      PRINT 1, SQRT(4.), TAN(1.), SIGN(5.), ABS(-1.), OTHER(-1.),
     +  EXP(0.), FLOAT(MASK(2))
      CALL TIME (T) $ SIN = SIN(0.) + 2.
      PRINT 1, T, SIN
    1 FORMAT (1X,7F5.1)
      END
      FUNCTION OTHER (X)
      EXTERNAL ABS
      OTHER = ABS(X)
      END
      FUNCTION SQRT (X)
      SQRT = 11.
      END
      FUNCTION TAN (X)
      TAN = 12.
      END
      FUNCTION SIGN (X)
      SIGN = 13.
      END
      FUNCTION ABS (X)
      ABS = 14.
      END
      FUNCTION MASK (N)
      MASK = 15
      END
      SUBROUTINE TIME (X)
      X = 16.
      END
