# The rows of the model Default for thermal units, one bus and one hard spinning reserve, for glpsol to translate.

param T integer;
set Time := 1..T;
set G;
param load{Time};
param amount{Time};
param penalty;
param points{G} integer;
param power{g in G, 1..points[g], Time};
param price{g in G, 1..points[g], Time};
param categories{G} integer;
param start_cost{g in G, 1..categories[g]};
param delay{g in G, 1..categories[g]};
param UT{G};
param DT{G};
param ramp_up{G};
param ramp_down{G};
param startup_limit{G};
param shutdown_limit{G};
param on0{G};
param steps0{G};
param q0{G};
param must_run{G};
param eligible{G};

param pmin{g in G, t in Time} := power[g, 1, t];
param pmax{g in G, t in Time} := power[g, points[g], t];
param largest{g in G} := max(q0[g], max{t in Time} pmax[g, t]);
param RU{g in G} := min(ramp_up[g], largest[g]);
param RD{g in G} := min(ramp_down[g], largest[g]);
param SU{g in G, t in Time} := min(startup_limit[g], pmax[g, t], if t > 1 then pmin[g, t] + RU[g] else 1e30);
param SD{g in G, t in 0..T} :=
  if t = 0 then min(shutdown_limit[g], pmin[g, 1] + RD[g]) else min(shutdown_limit[g], pmax[g, t], pmin[g, t] + RD[g]);
set Segments := {g in G, t in Time, k in 1..points[g] - 1};
param width{(g, t, k) in Segments} := power[g, k + 1, t] - power[g, k, t];
param a{(g, t, k) in Segments} := min(width[g, t, k], max(0, power[g, k + 1, t] - SU[g, t]));
param b{(g, t, k) in Segments} := if t < T then min(width[g, t, k], max(0, power[g, k + 1, t] - SD[g, t])) else 0;
param steady{g in G, t in Time} := if t > 1 then (if pmin[g, t] = pmin[g, t - 1] then 1 else 0) else 0;
param flat{g in G} := if forall{t in Time} (pmin[g, t] = pmin[g, 1] and pmax[g, t] = pmax[g, 1]) then 1 else 0;
param rising{g in G, t in Time} := if flat[g] = 0 or pmax[g, t] <= SU[g, t] then -1
  else min(UT[g] - 1, t - 1, ceil((pmax[g, t] - SU[g, t]) / RU[g] - 1e-9) - 1);
param falling{g in G, t in Time} := if flat[g] = 0 or pmax[g, t] <= SD[g, t] then -1
  else min(UT[g] - 1, T - t - 1, ceil((pmax[g, t] - SD[g, t]) / RD[g] - 1e-9) - 1);
param coldest{g in G} := start_cost[g, categories[g]];
param last_warm{g in G} := (min{k in 1..categories[g]: start_cost[g, k] = coldest[g]} delay[g, k]) - 1;
param refund{g in G, d in 0..last_warm[g]} := coldest[g] - max{k in 1..categories[g]: delay[g, k] <= d} start_cost[g, k];
param warm{g in G, t in Time} := if on0[g] = 0 and steps0[g] + t - 1 <= last_warm[g] then 1 else 0;

var u{G, Time} binary;
var v{G, Time} binary;
var w{G, Time} binary;
var p{g in G, t in Time} >= 0, <= pmax[g, t] - pmin[g, t];
var r{g in G, t in Time: eligible[g]} >= 0, <= pmax[g, t] - pmin[g, t];
var s{(g, t, k) in Segments} >= 0, <= width[g, t, k];
var restart{g in G, t in Time, d in DT[g]..min(last_warm[g], t - 1)} >= 0, <= 1;
var first_start{g in G, t in Time: warm[g, t]} >= 0, <= 1;
var curtail{t in Time} >= 0, <= load[t];
var net{Time};

minimize total:
  sum{g in G, t in Time} (price[g, 1, t] * u[g, t] + coldest[g] * v[g, t]
    - sum{d in DT[g]..min(last_warm[g], t - 1)} refund[g, d] * restart[g, t, d]
    - (if warm[g, t] then refund[g, steps0[g] + t - 1] * first_start[g, t]))
  + sum{(g, t, k) in Segments: width[g, t, k] > 0} (price[g, k + 1, t] - price[g, k, t]) / width[g, t, k] * s[g, t, k]
  + sum{t in Time} penalty * curtail[t];

s.t. binary_link{g in G, t in Time}: u[g, t] - (if t > 1 then u[g, t - 1] else on0[g]) = v[g, t] - w[g, t];
s.t. switch_on_off{g in G, t in Time}: v[g, t] + w[g, t] <= 1;
s.t. prod_limit{g in G, t in Time}: p[g, t] + (if eligible[g] then r[g, t]) <= (pmax[g, t] - pmin[g, t]) * u[g, t];
s.t. first_uptime{g in G: on0[g] and UT[g] > steps0[g]}: sum{i in 1..min(T, UT[g] - steps0[g])} w[g, i] = 0;
s.t. first_downtime{g in G: not on0[g] and DT[g] > steps0[g]}: sum{i in 1..min(T, DT[g] - steps0[g])} v[g, i] = 0;
s.t. min_uptime{g in G, t in Time}: sum{i in max(1, t - UT[g] + 1)..t} v[g, i] <= u[g, t];
s.t. min_downtime{g in G, t in Time}: sum{i in max(1, t - DT[g] + 1)..t} w[g, i] <= 1 - u[g, t];
s.t. first_stop{g in G: q0[g] > SD[g, 0]}: w[g, 1] <= 0;
s.t. must{g in G, t in Time: must_run[g]}: u[g, t] >= 1;
s.t. start_limit{g in G, t in Time: SU[g, t] < pmax[g, t]}:
  p[g, t] + (if eligible[g] then r[g, t]) <= (pmax[g, t] - pmin[g, t]) * u[g, t] - (pmax[g, t] - SU[g, t]) * v[g, t];
s.t. stop_limit{g in G, t in 1..T - 1: SD[g, t] < pmax[g, t]}:
  p[g, t] <= (pmax[g, t] - pmin[g, t]) * u[g, t] - (pmax[g, t] - SD[g, t]) * w[g, t + 1];
s.t. prod_above_def{g in G, t in Time}: p[g, t] = sum{k in 1..points[g] - 1} s[g, t, k];
s.t. segprod_limit{(g, t, k) in Segments}: s[g, t, k] <= width[g, t, k] * u[g, t] - a[g, t, k] * v[g, t]
  - (if t < T then (if UT[g] > 1 then b[g, t, k] else max(0, b[g, t, k] - a[g, t, k])) * w[g, t + 1]);
s.t. segprod_limit_stop{(g, t, k) in Segments: UT[g] = 1 and a[g, t, k] > 0 and b[g, t, k] > 0}:
  s[g, t, k] <= width[g, t, k] * u[g, t] - max(0, a[g, t, k] - b[g, t, k]) * v[g, t] - b[g, t, k] * w[g, t + 1];
s.t. rise{g in G, t in Time: RU[g] < pmax[g, t] - (if t > 1 then pmin[g, t - 1] else if on0[g] then q0[g] else 1e30)}:
  p[g, t] + (if eligible[g] then r[g, t]) - (if t > 1 then p[g, t - 1]) <=
  if steady[g, t] then RU[g] * u[g, t] + (SU[g, t] - pmin[g, t] - RU[g]) * v[g, t]
  else SU[g, t] * v[g, t] - pmin[g, t] * u[g, t] + (if t > 1 then (RU[g] + pmin[g, t - 1]) * u[g, t - 1] else RU[g] + q0[g]);
s.t. fall{g in G, t in Time: RD[g] < (if t > 1 then pmax[g, t - 1] else q0[g]) - pmin[g, t]}:
  (if t > 1 then p[g, t - 1]) - p[g, t] <=
  if steady[g, t] then RD[g] * u[g, t - 1] + (SD[g, t - 1] - pmin[g, t] - RD[g]) * w[g, t]
  else (RD[g] + pmin[g, t]) * u[g, t] + SD[g, t - 1] * w[g, t] - (if t > 1 then pmin[g, t - 1] * u[g, t - 1] else q0[g]);
s.t. start_trajectory{g in G, t in Time: rising[g, t] > 0}:
  p[g, t] + (if eligible[g] then r[g, t]) <= (pmax[g, t] - pmin[g, t]) * u[g, t]
  - sum{i in 0..rising[g, t]} max(0, pmax[g, t] - SU[g, t - i] - i * RU[g]) * v[g, t - i];
s.t. stop_trajectory{g in G, t in Time: falling[g, t] > 0 or falling[g, t] = 0 and rising[g, t] >= 0 and UT[g] > 1}:
  p[g, t] <= (pmax[g, t] - pmin[g, t]) * u[g, t]
  - sum{i in 0..falling[g, t]} (pmax[g, t] - SD[g, t] - i * RD[g]) * w[g, t + 1 + i]
  - sum{i in 0..min(rising[g, t], UT[g] - 2 - falling[g, t])} max(0, pmax[g, t] - SU[g, t - i] - i * RU[g]) * v[g, t - i];
s.t. match_first_stop{g in G: warm[g, 1]}: sum{t in Time: warm[g, t]} first_start[g, t] <= 1;
s.t. match_start{g in G, t in Time: warm[g, t] or DT[g] <= min(last_warm[g], t - 1)}:
  sum{d in DT[g]..min(last_warm[g], t - 1)} restart[g, t, d] + (if warm[g, t] then first_start[g, t]) <= v[g, t];
s.t. match_stop{g in G, t in Time: DT[g] <= min(last_warm[g], T - t)}:
  sum{d in DT[g]..min(last_warm[g], T - t)} restart[g, t + d, d] <= w[g, t];
s.t. spinning{t in Time}: sum{g in G: eligible[g]} r[g, t] >= amount[t];
s.t. net_injection{t in Time}: sum{g in G} (pmin[g, t] * u[g, t] + p[g, t]) + curtail[t] - load[t] = net[t];
s.t. balance{t in Time}: net[t] = 0;

end;
