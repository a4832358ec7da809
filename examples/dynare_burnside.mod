// Burnside's model by perturbation at orders 1, 2 and 3. Writes dynare_burnside.csv, whose columns are
// log growth and the three price-dividend ratios. Run it in Octave or MATLAB with: dynare dynare_burnside
var ratio x;
varexo innovation;
parameters patience curvature average memory spread;
patience = 0.95; curvature = 2.5; average = 0.0179; memory = 0.9; spread = 0.0153;

model;
  x - average = memory * (x(-1) - average) + innovation;
  ratio = patience * exp((1 - curvature) * x(+1)) * (1 + ratio(+1));
end;

steady_state_model;
  x = average;
  ratio = 1 / (exp((curvature - 1) * average) / patience - 1);
end;

shocks;
  var innovation; stderr spread;
end;

stoch_simul(order = 3, irf = 0, noprint, nomoments);

verbatim;
  offsets = linspace(-3, 3, 13)' * spread / sqrt(1 - memory^2);
  results = [average + offsets, zeros(13, 3)];
  for degree = 1:3
    options_.order = degree;
    options_.k_order_solver = degree == 3;
    [~, oo_] = stoch_simul(M_, options_, oo_, []);
    for row = 1:13
      simulated = simult_(M_, options_, oo_.dr.ys, oo_.dr, offsets(row), degree);
      results(row, degree + 1) = simulated(1, end);
    end
  end
  dlmwrite('dynare_burnside.csv', results, 'precision', 16);
end;
