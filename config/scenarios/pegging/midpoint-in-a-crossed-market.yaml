title: A crossed NBBO has a midpoint under the 2015 rules, and none under those of 2019
settings: {rulebook: [2015, 2019]}
mirror: 11.00
ports: {trader: any}
steps:
  - away: 11.02 x none venue=ARCX
  - away: none x 11.00 venue=BATS
    nbbo: 11.02 x 11.00
  - enter: A buy 100 11.10 midpoint_peg non_displayed
    refused_on: 2019
    book: A buy 100 11.01 hidden
