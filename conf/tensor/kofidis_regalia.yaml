name: kofidis_regalia
