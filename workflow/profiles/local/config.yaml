cores: all
keep-going: true
scheduler: greedy
