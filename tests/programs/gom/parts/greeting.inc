 PRINT COMMENT " included"
