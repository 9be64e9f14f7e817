      I = MAX(1,2)
      END
