name: permanent
