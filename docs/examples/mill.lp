\ A week of a feed mill, in tonnes: three grains go into two feeds.
Minimize
 cost: 210 maize_hen + 210 maize_pig + 180 barley_hen + 180 barley_pig + 420 soy_hen + 420 soy_pig
Subject To
 make_hen:     maize_hen + barley_hen + soy_hen - hen = 0
 make_pig:     maize_pig + barley_pig + soy_pig - pig = 0
 order_hen:    hen >= 120
 order_pig:    pig >= 200
 protein_hen:  0.09 maize_hen + 0.11 barley_hen + 0.44 soy_hen - 0.18 hen >= 0
 protein_pig:  0.09 maize_pig + 0.11 barley_pig + 0.44 soy_pig - 0.16 pig >= 0
 fibre_hen:    0.02 maize_hen + 0.05 barley_hen + 0.06 soy_hen - 0.04 hen <= 0
 stock_maize:  maize_hen + maize_pig <= 180
 stock_barley: barley_hen + barley_pig <= 150
 stock_soy:    soy_hen + soy_pig <= 55
 mixer:        1.2 hen + pig <= 400
Bounds
 hen <= 150
 pig <= 250
End
