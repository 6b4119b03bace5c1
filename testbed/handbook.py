"""Formulas in the forms that handbooks and catalogues print, with example values and what the engineer means.

Each meant value is worked out in SI from the mechanics, without the printed conversion constant.
"""

from math import acos, cos, exp, hypot, log, log10, pi, sin, sqrt, tan
from typing import NamedTuple

G, TURN, RPM, DEG = 9.80665, 2 * pi, 2 * pi / 60, pi / 180
IN, FT, LB, LBF = 0.0254, 0.3048, 0.45359237, 0.45359237 * G
HP, PSI, GAL = 550 * FT * LBF, LBF / IN**2, 231 * IN**3


class Printed(NamedTuple):
    topic: str
    constants: dict[str, str | float]
    formulas: dict[str, str]  # the last is the result
    meant: float  # in SI, with angles in rad and rates in rad/s
    si: str  # the unit of `meant`
    coherent: bool  # the text, evaluated in SI with rad/s, gives `meant`
    units: dict[str, str] | None = None  # that the last formula is printed for
    unit: str | None = None  # of its result
    within: float = 1e-9  # relative; wider where the printed constant is rounded


def _pairs(text: str) -> dict[str, str]:
    return {name.strip(): value.strip() for name, value in (pair.split("=") for pair in text.split(";"))}


def _constants(text: str) -> dict[str, str | float]:
    return {name: value if " " in value else float(value) for name, value in _pairs(text).items()}


def sound(topic: str, constants: str, formulas: str, meant: float, si: str) -> Printed:
    return Printed(topic, _constants(constants), _pairs(formulas), meant, si, True)


def trap(topic: str, constants: str, formulas: str, meant: float, si: str) -> Printed:
    """Holds in any consistent units, but counts turns."""
    return Printed(topic, _constants(constants), _pairs(formulas), meant, si, False)


def stated(topic: str, constants: str, formula: str, unit: str, meant: float, si: str, within: float = 1e-9) -> Printed:
    """Printed for the units in which its constants are typed here."""
    given = _constants(constants)
    units = {name: value.split(" ", 1)[1] for name, value in given.items() if isinstance(value, str)}
    return Printed(topic, given, _pairs(formula), meant, si, False, units, unit, within)


# fmt: off
FORMULAS = [
    stated("shafts", "P=3 kW; n=1440 rpm", "T=9550*P/n", "N*m", 3e3 / (1440 * RPM), "N*m", 1e-4),
    stated("shafts", "HP=10 hp; RPM=1750 rpm", "T=5252*HP/RPM", "lbf*ft", 10 * HP / (1750 * RPM), "N*m", 1e-4),
    stated("shafts", "H=5 hp; n=860 rpm", "T=63025*H/n", "lbf*in", 5 * HP / (860 * RPM), "N*m", 1e-4),
    stated("shafts", "N=300 rpm; T=80 N*m", "P=2*pi*N*T/60", "W", 80 * 300 * RPM, "W"),
    stated("shafts", "P=4 kW; n=960 rpm", "M=974*P/n", "kgf*m", 4e3 / (960 * RPM), "N*m", 1e-3),
    stated("shafts", "n=1440 rpm", "omega=pi*n/30", "rad/s", 1440 * RPM, "rad/s"),
    stated("shafts", "sag=0.2 mm", "Nc=946/sqrt(sag)", "rpm", sqrt(G / 2e-4), "rad/s", 1e-3),
    stated("shafts", "y=0.01 in", "Nc=187.7/sqrt(y)", "rpm", sqrt(G / (0.01 * IN)), "rad/s", 1e-3),
    stated("shafts", "T=200 N*m; L=900 mm; G=80000 MPa; d=30 mm", "twist=584000*T*L/(G*d^4)", "deg",
           200 * 0.9 / (80e9 * pi * 0.03**4 / 32), "rad", 1e-3),
    sound("shafts", "power=3 kW; speed=1440 rpm", "torque=power/speed", 3e3 / (1440 * RPM), "N*m"),
    sound("shafts", "T=50 lbf*ft; n=900 rpm", "P=T*n", 50 * LBF * FT * 900 * RPM, "W"),
    sound("shafts", "P=9 kW; n=700 rpm; tau=40 MPa", "T=P/n; d=(16*T/(pi*tau))^(1/3)",
          2 * (2 * 9e3 / (700 * RPM) / (pi * 40e6)) ** (1 / 3), "m"),
    sound("shafts", "T=200 N*m; L=900 mm; G=80 GPa; d=30 mm", "J=pi*d^4/32; twist=T*L/(G*J)",
          180 / (80e9 * pi * 0.015**4 / 2), "rad"),
    sound("shafts", "M=300 N*m; T=400 N*m; d=40 mm", "Te=hypot(M,T); tau=16*Te/(pi*d^3)", 1e3 / (pi * 0.02**3), "Pa"),
    sound("shafts", "sag=0.2 mm; n=900 rpm", "nc=sqrt(gravity/sag); ratio=n/nc", 900 * RPM / sqrt(G / 2e-4), ""),
    sound("shafts", "E=200 GPa; rho=7850 kg/m^3; d=30 mm; L=1 m", "I=pi*d^4/64; A=pi*d^2/4; w=(pi/L)^2*sqrt(E*I/rho/A)",
          pi**2 * 0.03 / 4 * sqrt(200e9 / 7850), "rad/s"),
    stated("gears", "d=4 in; n=1200 rpm", "V=pi*d*n/12", "ft/min", 2 * IN * 1200 * RPM, "m/s"),
    stated("gears", "H=8 hp; V=900 ft/min", "Wt=33000*H/V", "lbf", 8 * HP / (15 * FT), "N"),
    stated("gears", "H=5 kW; d=90 mm; n=960 rpm", "Wt=60000*H/(pi*d*n)", "kN", 5e3 / (0.045 * 960 * RPM), "N"),
    stated("gears", "V=900 ft/min", "Kv=(1200+V)/1200", "", 1 + 15 * FT / 6.096, ""),
    stated("gears", "v=4 m/s", "Cv=3/(3+v)", "", 3 / 7, ""),
    stated("gears", "z=23; n=1500 rpm", "mesh=z*n/60", "Hz", 23 * 1500 * RPM, "rad/s"),
    stated("gears", "DP=8 1/in", "module=25.4/DP", "mm", IN / 8, "m"),
    sound("gears", "T=60 N*m; m=3 mm; z=20; phi=20 deg", "Ft=2*T/(m*z); Fr=Ft*tan(phi)", 2000 * tan(20 * DEG), "N"),
    sound("gears", "n1=1450 rpm; z1=19; z2=57", "n2=n1*z1/z2", 1450 * RPM / 3, "rad/s"),
    sound("gears", "m=4 mm; alpha=20 deg", "pb=pi*m*cos(alpha)", TURN * 0.04 * cos(20 * DEG) / 20, "m"),
    sound("gears", "alpha=20 deg", "involute=tan(alpha)-alpha", tan(pi / 9) - pi / 9, ""),
    sound("gears", "F=2 kN; b=30 mm; m=3 mm; y=0.1", "stress=F/(b*pi*m*y)", 2e3 / (9e-6 * pi), "Pa"),
    sound("gears", "P=5 kW; d=90 mm; n=960 rpm", "v=n*d/2; Ft=P/v", 5e3 / (0.045 * 960 * RPM), "N"),
    trap("belts", "D=200 mm; n=1450 rpm", "v=pi*D*n", 0.1 * 1450 * RPM, "m/s"),
    trap("belts", "v=2 m/s; D=400 mm", "drum_speed=v/(pi*D)", 10.0, "rad/s"),
    stated("belts", "d=140 mm; n=2900 rpm", "v=d*n/19100", "m/s", 0.07 * 2900 * RPM, "m/s", 1e-4),
    stated("belts", "D=6 in; RPM=1750 rpm", "FPM=0.262*D*RPM", "ft/min", 3 * IN * 1750 * RPM, "m/s", 1e-3),
    stated("belts", "D=300 mm; d=200 mm; C=900 mm", "wrap=180-57.3*(D-d)/C", "deg", 2 * acos(1 / 18), "rad", 1e-4),
    stated("belts", "mu=0.3; wrap=165 deg", "ratio=exp(mu*wrap*pi/180)", "", exp(0.3 * 165 * DEG), ""),
    trap("belts", "m=0.1 kg/m; L=500 mm; f=60 Hz", "tension=4*m*L^2*f^2", 0.1 * (60 * TURN * 0.5 / pi) ** 2, "N"),
    sound("belts", "mu=0.3; wrap=165 deg; T2=200 N", "T1=T2*exp(mu*wrap)", 200 * exp(0.3 * 165 * DEG), "N"),
    sound("belts", "D=300 mm; d=200 mm; C=900 mm", "L=2*C+pi*(D+d)/2+(D-d)^2/(4*C)", 1.8 + pi / 4 + 1 / 360, "m"),
    sound("belts", "D=300 mm; d=200 mm; C=900 mm", "wrap=pi-2*asin((D-d)/(2*C))", 2 * acos(1 / 18), "rad"),
    sound("belts", "q=0.2 kg/m; r=80 mm; n=1450 rpm", "v=n*r; Tc=q*v^2", 0.2 * (0.08 * 1450 * RPM) ** 2, "N"),
    sound("belts", "r=100 mm; wrap=165 deg", "arc=r*wrap", TURN * 0.1 * 165 / 360, "m"),
    trap("chains", "z=19; p=12.7 mm; n=600 rpm", "v=z*p*n", 19 * 0.0127 * 10, "m/s"),
    stated("chains", "N=17; p=0.75 in; n=300 rpm", "V=N*p*n/12", "ft/min", 17 * 0.75 * IN * 5, "m/s"),
    stated("chains", "z=21; p=15.875 mm; n=480 rpm", "v=z*p*n/60000", "m/s", 21 * 0.015875 * 8, "m/s"),
    sound("chains", "p=12.7 mm; z=19", "D=p/sin(pi/z)", 2 * 0.00635 / sin(TURN / 38), "m"),
    sound("chains", "z=19; p=12.7 mm; n=600 rpm", "v=z*p*n/(2*pi)", 19 * 0.0127 * 10, "m/s"),
    sound("chains", "C=500 mm; p=10 mm; z1=20; z2=60", "links=2*C/p+(z1+z2)/2+((z2-z1)/(2*pi))^2*p/C",
          140 + 8 / pi**2, ""),
    stated("bearings", "C=30 kN; P=3 kN; n=1200 rpm", "L10h=1e6/(60*n)*(C/P)^3", "h", 1e9 / 20, "s"),
    stated("bearings", "C=8000 lbf; P=1000 lbf; N=600 rpm", "L10=16667/N*(C/P)^3", "h", 512e6 / 10, "s", 1e-4),
    stated("bearings", "M=150 N*mm; n=3000 rpm", "loss=1.05e-4*M*n", "W", 0.15 * 3000 * RPM, "W", 3e-3),
    stated("bearings", "D=90 mm; B=23 mm", "grease=0.005*D*B", "g", 5 * 0.09 * 0.023, "kg"),
    trap("bearings", "C=30 kN; P=3 kN; n=1200 rpm", "life=1e6*(C/P)^3/n", 1e9 / 20, "s"),
    trap("bearings", "r=25 mm; c=0.025 mm; mu=0.03 Pa*s; N=1800 rpm; P=1.5 MPa", "S=(r/c)^2*mu*N/P", 0.6, ""),
    trap("bearings", "r=25 mm; c=0.025 mm; mu=0.03 Pa*s; N=1800 rpm; L=50 mm", "T=4*pi^2*r^3*L*mu*N/c",
         0.03 * (1800 * RPM * 1e3) * (TURN * 0.025 * 0.05) * 0.025, "N*m"),
    sound("bearings", "L0=1e6 rev; C=30 kN; P=3 kN; n=1200 rpm", "life=L0*(C/P)^3/n", 1e9 / 20, "s"),
    sound("bearings", "mu=0.002; F=5 kN; d=40 mm; n=1500 rpm", "M=mu*F*d/2; loss=M*n", 0.2 * 1500 * RPM, "W"),
    sound("bearings", "Z=9; n=1800 rpm; d=8 mm; D=40 mm; a=15 deg", "BPFO=Z/2*n*(1-d/D*cos(a))",
          9 * 900 * RPM * (1 - 0.2 * cos(pi / 12)), "rad/s"),
    sound("bearings", "r=25 mm; c=0.025 mm; mu=0.03 Pa*s; w=1800 rpm; L=50 mm", "T=2*pi*mu*w*r^3*L/c",
          0.03 * (1800 * RPM * 1e3) * (TURN * 0.025 * 0.05) * 0.025, "N*m"),
    trap("springs", "k=10 N/mm; m=0.1 kg", "surge=0.5*sqrt(k/m)", pi * sqrt(1e5), "rad/s"),
    stated("springs", "d=2 mm", "Sut=2211/d^0.145", "MPa", 2211e6 * 2**-0.145, "Pa"),
    stated("springs", "d=3 mm; D=24 mm; Na=8", "f=358000*d/(Na*D^2)", "Hz",  # steel: 79.3 GPa, 7850 kg/m^3
           pi * sqrt(79.3e9 * 0.003**4 / (64 * 0.024**3) / (7850 * pi * 0.0015**2 * pi * 0.024 * 8)), "rad/s", 2e-3),
    sound("springs", "G=80 GPa; d=3 mm; D=24 mm; Na=8", "k=G*d^4/(8*D^3*Na)",
          80e9 * (pi * 0.003**4 / 32) / (0.012**2 * pi * 0.024 * 8), "N/m"),
    sound("springs", "F=200 N; d=3 mm; D=24 mm", "C=D/d; K=(4*C-1)/(4*C-4)+0.615/C; tau=K*8*F*D/(pi*d^3)",
          (31 / 28 + 0.615 / 8) * 2.4 / (pi * 0.0015**3 / 2), "Pa"),
    sound("springs", "kt=12 N*m/rad; angle=90 deg", "energy=kt*angle^2/2", 6 * (pi / 2) ** 2, "J"),
    sound("springs", "kt=0.2 N*m/deg; angle=45 deg", "moment=kt*angle", 9.0, "N*m"),
    sound("springs", "kt=5000 N*m/rad; J=0.2 kg*m^2", "wn=sqrt(kt/J)", sqrt(25e3), "rad/s"),
    trap("pumps", "displacement=28 cm^3; speed=1500 rpm; eta=0.9", "flow=displacement*speed*eta", 630e-6, "m^3/s"),
    trap("pumps", "D=50 mm; S=80 mm; N=120 rpm", "A=pi*D^2/4; Q=3*A*S*N", 3 * pi * 0.025**2 * 0.16, "m^3/s"),
    trap("pumps", "Q=60 L/min; Vg=50 cm^3", "motor_speed=Q/Vg", 20 * TURN, "rad/s"),
    stated("pumps", "Vg=28 cm^3; n=1500 rpm", "Q=Vg*n/1000", "L/min", 28e-6 * 25, "m^3/s"),
    stated("pumps", "CID=2 in^3; RPM=1800 rpm", "GPM=CID*RPM/231", "gal/min", 2 * IN**3 * 30, "m^3/s"),
    stated("pumps", "Q=40 L/min; p=180 bar", "P=Q*p/600", "kW", 0.04 / 60 * 18e6, "W"),
    stated("pumps", "Q=12 gal/min; p=2000 psi", "HP=Q*p/1714", "hp", 0.2 * GAL * 2000 * PSI, "W", 1e-3),
    stated("pumps", "Q=300 gal/min; H=90 ft; eta=0.7", "BHP=Q*H/(3960*eta)", "hp",
           1e3 * G * 5 * GAL * 90 * FT / 0.7, "W", 3e-3),
    stated("pumps", "Q=72 m^3/h; H=30 m; eta=0.7", "P=Q*H/(367*eta)", "kW", 1e3 * G * 0.02 * 30 / 0.7, "W", 1e-3),
    stated("pumps", "Vg=28 cm^3; dp=200 bar", "T=Vg*dp/(20*pi)", "N*m", 28e-6 * 2e7 / TURN, "N*m"),
    sound("pumps", "rho=998 kg/m^3; Q=72 m^3/h; H=30 m", "P=rho*gravity*Q*H", 998 * G * 0.6, "W"),
    sound("pumps", "Vg=28 cm^3; dp=200 bar", "T=Vg*dp/(2*pi)", 560 / TURN, "N*m"),
    sound("pumps", "Vg=28 cm^3/rev; n=1500 rpm", "Q=Vg*n", 28e-6 * 25, "m^3/s"),
    sound("pumps", "n=2900 rpm; D=200 mm", "u=n*D/2; H=u^2/(2*gravity)", (290 * RPM) ** 2 / (2 * G), "m"),
    sound("pumps", "w=2900 rpm; Q=72 m^3/h; H=30 m", "ws=w*sqrt(Q)/(gravity*H)^0.75",
          2900 * RPM * 0.02**0.5 / (30 * G) ** 0.75, ""),
    stated("fans", "Q=5000 ft^3/min; SP=2 inH2O", "AHP=Q*SP/6356", "hp", 5000 * FT**3 / 60 * 2e3 * G * IN, "W", 3e-3),
    sound("fans", "P1=2 kW; n1=1000 rpm; n2=1200 rpm", "P2=P1*(n2/n1)^3", 3456.0, "W"),
    sound("fans", "n1=1000 rpm; n2=1200 rpm", "louder=50*log10(n2/n1)", 10 * log10(1.2**5), ""),
    sound("fans", "Q=2 m^3/s; D=400 mm; rho=1.2 kg/m^3", "v=4*Q/(pi*D^2); pv=rho*v^2/2", 0.6 * (50 / pi) ** 2, "Pa"),
    trap("agitators", "Np=5; rho=1000 kg/m^3; N=120 rpm; D=0.5 m", "P=Np*rho*N^3*D^5", 5e3 * 8 / 32, "W"),
    trap("agitators", "rho=1000 kg/m^3; N=120 rpm; D=0.5 m; mu=0.1 Pa*s", "Re=rho*N*D^2/mu", 5000.0, ""),
    trap("agitators", "Nq=0.75; N=120 rpm; D=0.5 m", "Q=Nq*N*D^3", 0.75 * 2 / 8, "m^3/s"),
    stated("agitators", "D=2.4 m", "Nc=42.3/sqrt(D)", "rpm", sqrt(G / 1.2), "rad/s", 1e-3),
    sound("agitators", "Np=5; rho=1000 kg/m^3; w=120 rpm; D=0.5 m", "N=w/(2*pi); P=Np*rho*N^3*D^5", 1250.0, "W"),
    trap("screws", "lead=10 mm; n=1200 rpm", "feed=lead*n", 0.2, "m/s"),
    trap("screws", "v=12 m/min; pitch=5 mm", "n=v/pitch", 40 * TURN, "rad/s"),
    stated("screws", "F=4000 N; lead=10 mm; eta=0.9", "T=F*lead/(2000*pi*eta)", "N*m", 40 / TURN / 0.9, "N*m"),
    sound("screws", "F=4 kN; lead=10 mm; eta=0.9", "T=F*lead/(2*pi*eta)", 40 / TURN / 0.9, "N*m"),
    sound("screws", "F=4 kN; L=6 mm; d=27 mm; mu=0.1", "helix=atan(L/(pi*d)); T=F*d/2*tan(helix+atan(mu))",
          54 * (6 + 2.7 * pi) / (27 * pi - 0.6), "N*m"),
    sound("screws", "lead=10 mm/rev; n=1200 rpm", "feed=lead*n", 0.2, "m/s"),
    sound("screws", "m=80 kg; lead=10 mm", "J=m*(lead/(2*pi))^2", 80 * 0.01**2 / TURN**2, "kg*m^2"),
    sound("screws", "E=200 GPa; d=20 mm; L=1 m", "I=pi*d^4/64; Fcr=pi^2*E*I/L^2", pi**3 * 500, "N"),
    trap("conveyors", "D=250 mm; S=200 mm; n=60 rpm; fill=0.3; rho=800 kg/m^3", "Q=pi/4*D^2*S*n*fill*rho",
         pi * 0.125**2 * 0.2 * 240, "kg/s"),
    stated("conveyors", "D=0.25 m; S=0.2 m; n=60 rpm; fill=0.3; rho=0.8 t/m^3", "Q=47*D^2*S*n*fill*rho", "t/h",
           pi * 0.125**2 * 0.2 * 240, "kg/s", 3e-3),
    stated("conveyors", "q=40 kg/m; v=2 m/s", "Q=3.6*q*v", "t/h", 80.0, "kg/s"),
    stated("conveyors", "n=340 rpm; R=12 mm", "K=n^2*R/894500", "", (340 * RPM) ** 2 * 0.012 / G, "", 1e-3),
    stated("conveyors", "N=900 rpm; S=0.375 in", "Gs=N^2*S/70400", "", (900 * RPM) ** 2 * 0.1875 * IN / G, "", 1e-3),
    sound("conveyors", "A=4 mm; n=900 rpm; beta=30 deg", "throw=A*n^2*sin(beta)/gravity", 1.8 * pi**2 / G, ""),
    sound("conveyors", "B=750 mm; h=100 mm; v=18 m/min; rho=800 kg/m^3", "Q=B*h*v*rho", 18.0, "kg/s"),
    stated("elevators", "Q=90 t/h; H=20 m", "P=Q*H/367", "kW", 25 * G * 20, "W", 1e-3),
    stated("elevators", "n=60 rpm", "pole=895/n^2", "m", G / TURN**2, "m", 1e-3),
    sound("elevators", "n=60 rpm", "pole=gravity/n^2", G / TURN**2, "m"),
    sound("elevators", "V=4 L; a=400 mm; v=1.5 m/s; rho=750 kg/m^3", "Q=V/a*v*rho", 11.25, "kg/s"),
    stated("flywheels", "WK2=40 lb*ft^2; N=1750 rpm; t=5 s", "T=WK2*N/(308*t)", "lbf*ft",
           40 * LB * FT**2 * 1750 * RPM / 5, "N*m", 3e-3),
    stated("flywheels", "J=2 kg*m^2; n=900 rpm; M=50 N*m", "t=J*n/(9.55*M)", "s", 1800 * RPM / 50, "s", 1e-4),
    stated("flywheels", "J=2 kg*m^2; n=900 rpm", "E=J*n^2/182.4", "J", (900 * RPM) ** 2, "J", 1e-3),
    sound("flywheels", "dE=3 kJ; n=300 rpm; Cs=0.05", "J=dE/(Cs*n^2)", 600 / pi**2, "kg*m^2"),
    sound("flywheels", "J=2 kg*m^2; n=900 rpm; M=50 N*m", "t=J*n/M", 1.2 * pi, "s"),
    sound("flywheels", "rho=7200 kg/m^3; r=0.5 m; n=600 rpm", "stress=rho*(n*r)^2", 7200 * (10 * pi) ** 2, "Pa"),
    trap("presses", "energy=2 kJ; rate=45 rpm", "power=energy*rate", 1500.0, "W"),
    trap("presses", "power=3 kW; energy=2 kJ", "rate=power/energy", 1.5 * TURN, "rad/s"),
    trap("presses", "n=40 rpm", "cycle_time=1/n", 1.5, "s"),
    trap("presses", "stroke=100 mm; n=90 rpm", "mean_speed=2*stroke*n", 0.3, "m/s"),
    stated("presses", "SPM=40 rpm", "cycle=60/SPM", "s", 1.5, "s"),
    sound("presses", "energy=2 kJ; rate=45 rpm", "power=energy*rate/(2*pi)", 1500.0, "W"),
    sound("presses", "n=40 rpm", "period=2*pi/n", 1.5, "s"),
    sound("presses", "dwell=90 deg; n=40 rpm", "window=dwell/n", 0.375, "s"),
    sound("presses", "d=20 mm; t=3 mm; tau=350 MPa", "F=pi*d*t*tau", TURN * 0.01 * 0.003 * 350e6, "N"),
    stated("cutting", "Vc=180 m/min; D=50 mm", "n=1000*Vc/(pi*D)", "rpm", 3 / 0.025, "rad/s"),
    stated("cutting", "SFM=300 ft/min; D=0.5 in", "RPM=3.82*SFM/D", "rpm", 5 * FT / (0.25 * IN), "rad/s", 1e-4),
    trap("cutting", "fz=0.1 mm; z=4; n=3000 rpm", "vf=fz*z*n", 0.02, "m/s"),
    trap("cutting", "L=200 mm; f=0.2 mm; N=600 rpm", "time=L/(f*N)", 100.0, "s"),
    sound("cutting", "kc=2000 MPa; ap=2 mm; f=0.2 mm; vc=180 m/min", "Fc=kc*ap*f; P=Fc*vc", 2400.0, "W"),
    trap("isolators", "k=10 N/mm; m=10 kg", "fn=sqrt(k/m)/(2*pi)", sqrt(1e3), "rad/s"),
    trap("isolators", "k=10 N/mm; m=10 kg; f=25 Hz", "fn=1/(2*pi)*sqrt(k/m); ratio=f/fn", 25 * TURN / sqrt(1e3), ""),
    trap("isolators", "f=25 Hz; X=0.5 mm", "a=(2*pi*f)^2*X", (25 * TURN) ** 2 * 5e-4, "m/s^2"),
    stated("isolators", "d=5 mm", "fn=15.76/sqrt(d)", "Hz", sqrt(G / 0.005), "rad/s", 1e-3),
    stated("isolators", "K=400 lbf/in; W=100 lbf", "fn=3.13*sqrt(K/W)", "Hz", sqrt(4 * G / IN), "rad/s", 1e-3),
    stated("isolators", "k=10000 N/m; m=10 kg", "fn=0.159*sqrt(k/m)", "Hz", sqrt(1e3), "rad/s", 2e-3),
    sound("isolators", "k=10 N/mm; m=10 kg; n=1500 rpm; z=0.1", "r=n/sqrt(k/m); TR=hypot(1,2*z*r)/hypot(1-r^2,2*z*r)",
          hypot(1e4, 0.2 * sqrt(1e5) * 50 * pi) / hypot(1e4 - 10 * (50 * pi) ** 2, 0.2 * sqrt(1e5) * 50 * pi), ""),
    sound("isolators", "k=10 N/mm; m=10 kg", "period=2*pi*sqrt(m/k)", TURN / sqrt(1e3), "s"),
    sound("isolators", "x1=4 mm; x2=2 mm", "delta=log(x1/x2); zeta=delta/sqrt(4*pi^2+delta^2)",
          1 / hypot(1, TURN / log(2)), ""),
    sound("isolators", "c=200 N*s/m; w=25 Hz; X=1 mm", "loss_per_cycle=pi*c*w*X^2", 100 * (0.05 * pi) ** 2 / 25, "J"),
    stated("unbalance", "G=6.3 mm/s; m=50 kg; n=3000 rpm", "U=9549*G*m/n", "g*mm", 0.315 / (3000 * RPM), "kg*m", 1e-4),
    stated("unbalance", "U=2 oz*in; N=3600 rpm", "F=1.77*U*(N/1000)^2", "lbf",
           LB / 8 * IN * (120 * pi) ** 2, "N", 4e-3),
    sound("unbalance", "m=2 kg; r=50 mm; n=1500 rpm", "F=m*r*n^2", 0.1 * (50 * pi) ** 2, "N"),
    sound("unbalance", "G=6.3 mm/s; m=50 kg; n=3000 rpm", "U=G*m/n", 0.315 / (100 * pi), "kg*m"),
    sound("unbalance", "F0=100 N; n=600 rpm; t=0.01 s", "F=F0*sin(n*t)", 100 * sin(TURN / 10), "N"),
]
# fmt: on
