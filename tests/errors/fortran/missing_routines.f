      CALL PLOTS (1)
      CALL PLOT (X,Y,3)
      X = CURVE(1.)
      END
