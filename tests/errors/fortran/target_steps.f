C     oldiron: --max-steps 1000
      PRINT 1
    1 FORMAT (* STARTED*)
    2 GO TO 2
      END
