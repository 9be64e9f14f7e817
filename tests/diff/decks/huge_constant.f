C     ONLY THE 6600 CAN HOLD THE CONSTANT.
      X = 2.
C     BLAME float-range
      IF (X .LT. 1.E100) PRINT 1
    1 FORMAT (6H SMALL)
      END
