C     oldiron: --check --model s370
      I = -2147483647 - 1
      J = IABS(I)
      END
