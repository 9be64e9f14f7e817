C     A BLANK FIELD IS READ AS -0 ON THE 6600.
C     BLAME signed-zero
      READ 1, I, J
      IF (ISIGN(1, J) .LT. 0) J = 99
      PRINT 1, I, J
    1 FORMAT (2I4)
      END
