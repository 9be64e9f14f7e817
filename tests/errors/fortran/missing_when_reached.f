C     oldiron: --allow-missing
      IF (X.NE.0.) CALL PLOTS (1)
      PRINT 1
    1 FORMAT (* BEFORE THE PLOT*)
      CALL PLOT (X,Y,3)
      END
