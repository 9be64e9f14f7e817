C     THE VALUE IS PRESET, AND GOES OUT TO A FILE AND BACK.
C     BLAME float-precision
      DATA X /0.1/
      WRITE (3) X
      REWIND 3
      READ (3) Y
      PRINT 1, Y
    1 FORMAT (1X,F16.12)
      END
