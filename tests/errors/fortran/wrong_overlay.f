      OVERLAY (F,0,0)
      PROGRAM ROOT
      CALL OVERLAY (1HF,1,0)
      END
      OVERLAY (F,1,0)
      PROGRAM ONE
      CALL OVERLAY (1HF,2,0)
      END
      OVERLAY (F,2,0)
      PROGRAM TWO
      END
