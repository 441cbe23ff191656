function mpc = valley
% A made-up grid: a coal plant in the west, two towns, and gas and oil near them.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	220	1	1.1	0.9;
	2	2	90	20	0	0	1	1	0	220	1	1.1	0.9;
	3	2	150	35	0	0	2	1	0	220	1	1.1	0.9;
	4	1	60	15	0	0	2	1	0	220	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	200	0	100	-100	1	100	1	280	80;
	2	60	0	60	-60	1	100	1	120	40;
	3	40	0	50	-50	1	100	1	100	10;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.01	0.1	0	160	0	220	0	0	1	-360	360;
	1	3	0.01	0.1	0	110	0	200	0	0	1	-360	360;
	2	3	0.01	0.1	0	120	0	160	0	0	1	-360	360;
	2	4	0.02	0.2	0	80	0	100	0	0	1	-360	360;
	3	4	0.01	0.1	0	80	0	100	0	0	1	-360	360;
];

%	2	startup	shutdown	n	c1	c0
mpc.gencost = [
	2	4000	0	2	22	300;
	2	900	0	2	38	200;
	2	100	0	2	75	50;
];

mpc.bus_name = {'West'; 'Mill'; 'Town'; 'Harbour'};
mpc.gen_name = {'Colliery'; 'Millrace'; 'Quay'};
mpc.genfuel = {'Coal'; 'Gas'; 'Oil'};
