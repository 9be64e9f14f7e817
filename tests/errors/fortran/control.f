C     APPENDIX A, 50 TO 60, AND LABELS.
      GO TO 123456
      GO TO 77
    1 CONTINUE
    1 CONTINUE
    0 CONTINUE
      GO TO 2
    2 FORMAT (I2)
      PRINT 1, X
      IF (X) CALL A
      IF (X.GT.1.)
      IF (X.GT.1.) IF (X.GT.2.) STOP
      IF (X.GT.1.) DO 1 I = 1, 2
      IF (X.GT.1.) 1, 1, 1
      GO TO (1,,1), I
      CALL A, RETURNS (X)
      ASSIGN 1 TO X
      ASSIGN K TO I
      GO TO X, (1)
      GO TO (1,1), X
      GO TO I, (1,J)
      RETURN K
      END
