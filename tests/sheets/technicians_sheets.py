"""One simulated job, as technicians in four countries would write it. The job is that of `samples.JOB`."""

# ruff: noqa: E501

US = """\
Equipment ID,BLOWER-7
Rotor weight (lbs),187.393
Operating speed (RPM),2950
ISO grade,G2.5
Correction radius (in),7.874
Phase,lag
Weight angles,against rotation
"""
DE = """\
Maschine;BLOWER-7
Rotormasse [kg];85
Betriebsdrehzahl [1/min];2950
Wuchtgüte;G 2,5
Ausgleichsradius [mm];200
Phase;nacheilend
Winkelzählung;gegen Drehrichtung
"""
FR = """\
Repère;BLOWER-7
Masse du rotor (kg);85
Vitesse nominale (tr/min);2950
Classe d'équilibrage;G2,5
Rayon de correction (mm);200
Phase;retard
Sens des angles;sens inverse de rotation
"""
ES = """\
Equipo;BLOWER-7
Masa del rotor (kg);85
Velocidad nominal (rpm);2950
Grado de calidad;G2,5
Radio (mm);200
Fase;retraso
Sentido de los ángulos;contra el giro
"""

# These read without a question.
PLAIN = {
    "us, analyser report": f"""\
Midwest Vibration Services Inc. - Field Balance Report
Customer,Prairie Grain
Analyzer,Model 2140
Motor HP,75
{US}
Run,Plane,Wt (grams),Wt angle,MIH amp (mm/s rms),MIH phase,MOH amp (mm/s rms),MOH phase
Reference run,,,,6.5,150,4.1,320
Trial run 1,1,20,0,5.6,98,5.3,325
Trial run 2,2,25,90,6.7,138,8.9,353
Trim run 1,1,30,310,0.3,159,0.2,127
,2,22,115
""",
    "us, runs across": f"""{US}
,Original,Trial #1,Trial #2,Final
P1 weight (g),,20,,30
P1 angle,,0,,310
P2 weight (g),,,25,22
P2 angle,,,90,115
Inboard amplitude (mm/s rms),6.5,5.6,6.7,0.3
Inboard phase,150,98,138,159
Outboard amplitude (mm/s rms),4.1,5.3,8.9,0.2
Outboard phase,320,325,353,127
""",
    "us, across in pairs": f"""{US}Units,mm/s rms

Location,As found,,Trial 1,,Trial 2,,As left,
,Amp,Phase,Amp,Phase,Amp,Phase,Amp,Phase
Fan end,6.5,150,5.6,98,6.7,138,0.3,159
Motor end,4.1,320,5.3,325,8.9,353,0.2,127
Weight plane 1 (g),,,20,0,,,30,310
Weight plane 2 (g),,,,,25,90,22,115
""",
    "us, holes": f"""{US}# of holes,72

Run,Plane,Weight (g),Hole #,Brg 1 (mm/s rms),Brg 2 (mm/s rms)
Baseline,,,,6.5 @ 150,4.1 @ 320
TW 1,1,20,1,5.6 @ 98,5.3 @ 325
TW 2,2,25,19,6.7 @ 138,8.9 @ 353
Final,1,30,63,0.3 @ 159,0.2 @ 127
,2,22,24
""",
    "us, washers": f"""{US}Washer weight (g),1

Run,Plane,Washers,Angle,DE (mm/s rms),ODE (mm/s rms),Comments
As found,,,,6.5/150,4.1/320,
Trial,1,20,0,5.6/98,5.3/325,Trial weight removed after run
Trial,2,25,90,6.7/138,8.9/353,
As left,1,30,310,0.3/159,0.2/127,"Runs smooth, within spec"
,2,22,115
""",
    "us, clock": f"""{US}
Run,Plane,Weight (g),Clock position,IB amp (mm/s rms),IB phase,OB amp (mm/s rms),OB phase
Initial,,,,6.5,150,4.1,320
Trial,P1,20,12 o'clock,5.6,98,5.3,325
Trial,P2,25,3,6.7,138,8.9,353
Final,P1,30,10:20,0.3,159,0.2,127
,P2,22,3:50
""",
    "us, weights in words": f"""{US}
Run,Weights,Fan brg (mm/s rms),Motor brg (mm/s rms)
Original,none,6.5 at 150,4.1 at 320
Trial 1,20 grams at 0 deg in plane 1,5.6 at 98,5.3 at 325
Trial 2,25 grams at 90 deg in plane 2,6.7 at 138,8.9 at 353
Final,P1 30 g @ 310 + P2 2 x 11 g @ 115,0.3 at 159,0.2 at 127
""",
    "us, weights in the name": f"""{US}
Run,IB (mm/s rms),OB (mm/s rms),Plane,Weight (g),Angle
Original,6.5@150,4.1@320
Trial 20 g @ 0 plane 1,5.6@98,5.3@325
Trial 25 g @ 90 plane 2,6.7@138,8.9@353
Weights installed,,,1,30,310
,,,2,22,115
Final,0.3@159,0.2@127
""",
    "us, overall and harmonics": f"""{US}
Step,Time,Plane,Weight (g),Angle,IB OA (mm/s rms),IB 1X (mm/s rms),IB 1X phase,IB 2X (mm/s rms),OB 1X (mm/s rms),OB 1X phase
Initial,08:10,,,,7.0,6.5,150,0.4,4.1,320
Trial,08:40,1,20,0,6.1,5.6,98,0.4,5.3,325
Trial,09:05,2,25,90,7.2,6.7,138,0.5,8.9,353
Verification,09:50,1,30,310,0.9,0.3,159,0.4,0.2,127
,,2,22,115
""",
    "us, metal ground off": f"""{US}
Run,Plane,Material removed (g),Angle,IB (mm/s rms),OB (mm/s rms)
Initial,,,,6.5@150,4.1@320
Trial,1,20,180,5.6@98,5.3@325
Trial,2,25,270,6.7@138,8.9@353
Final,1,30,130,0.3@159,0.2@127
,2,22,295
""",
    "us, trial weight taken off": f"""{US}
Run,Plane,Weight (g),Angle,Left on?,IB (mm/s rms),OB (mm/s rms),Bearing temp (°F)
Initial,,,,,6.5@150,4.1@320,131
Trial,1,20,0,No,5.6@98,5.3@325,133
Trial,2,25,90,No,6.7@138,8.9@353,134
Final,1,30,310,,0.3@159,0.2@127,128
,2,22,115
""",
    "de, Protokoll": f"""\
Auswuchtprotokoll Saugzug Linie 2
Kunde;Zementwerk Nord
Messgerät;Typ 80
{DE}
Lauf;Ebene;Gewicht [g];Winkel [°];AS Betrag [mm/s eff];AS Phase [°];BS Betrag [mm/s eff];BS Phase [°];Bemerkung
Urlauf;;;;6,5;150;4,1;320;
1. Testlauf;1;20;0;5,6;98;5,3;325;Testgewicht entfernt
2. Testlauf;2;25;90;6,7;138;8,9;353;
Kontrolllauf;1;30;310;0,3;159;0,2;127;i.O.
;2;22;115
Unterschrift;
""",
    "de, quer": f"""{DE}
Messstelle;Einheit;Nulllauf;Testlauf E1;Testlauf E2;Kontrolle
Masse;g;;20;25;
Winkel;°;;0;90;
Lager 1 Amplitude;mm/s eff;6,5;5,6;6,7;0,3
Lager 1 Phase;°;150;98;138;159
Lager 2 Amplitude;mm/s eff;4,1;5,3;8,9;0,2
Lager 2 Phase;°;320;325;353;127
""",
    "de, Schaufeln": f"""{DE}Anzahl Schaufeln;72

Messung;Ausgleichsebene;Masse in g;Schaufel-Nr.;Festlager (mm/s eff);Phase;Loslager (mm/s eff);Phase
Ausgangszustand;;;;6,5;150;4,1;320
Probelauf;1;20;1;5,6;98;5,3;325
Probelauf;2;25;19;6,7;138;8,9;353
Endzustand;1;30;63;0,3;159;0,2;127
;2;22;24
""",
    "de, Scheiben": f"""{DE}
Lauf;Ebene;Anzahl Scheiben;Einzelgewicht (g);Winkel;Motorseite mm/s eff;Phase;Lüfterseite mm/s eff;Phase
Urlauf;;;;;6,5;150;4,1;320
Testlauf;1;4;5;0;5,6;98;5,3;325
Testlauf;2;5;5;90;6,7;138;8,9;353
Kontrollmessung;1;6;5;310;0,3;159;0,2;127
;2;2;11;115
""",
    "de, Ausgleichsgewichte": f"""{DE}
Lauf;Ebene;Masse (g);Winkel (°);Schwinggeschwindigkeit Lager A (mm/s eff);Phasenwinkel Lager A;Schwinggeschwindigkeit Lager B (mm/s eff);Phasenwinkel Lager B
vor dem Auswuchten;;;;6,5;150;4,1;320
mit Testgewicht;1;20;0;5,6;98;5,3;325
mit Testgewicht;2;25;90;6,7;138;8,9;353
Ausgleichsgewicht;1;30;310
Ausgleichsgewicht;2;22;115
nach dem Auswuchten;;;;0,3;159;0,2;127
""",
    "de, Richtung": f"""{DE}
Lauf;Ebene;Masse (g);Winkel;Lager;Messrichtung;Betrag (mm/s eff);Phase
Urlauf;;;;AS;horizontal;6,5;150
;;;;;vertikal;4,1;320
Testlauf;1;20;0;AS;horizontal;5,6;98
;;;;;vertikal;5,3;325
Testlauf;2;25;90;AS;horizontal;6,7;138
;;;;;vertikal;8,9;353
Kontrolllauf;1;30;310;AS;horizontal;0,3;159
;2;22;115;;vertikal;0,2;127
""",
    "de, zwei Drehzahlen": f"""{DE}
Lauf;Drehzahl (U/min);Ebene;Masse (g);Winkel;Amplitude (mm/s eff);Phase
Urlauf;1480;;;;6,5;150
Testlauf 1;1478;1;20;0;5,6;98
Testlauf 2;1481;2;25;90;6,7;138
Kontrolllauf;1480;1;30;310;0,3;159
;;2;22;115
Urlauf;2950;;;;4,1;320
Testlauf 1;2948;1;20;0;5,3;325
Testlauf 2;2951;2;25;90;8,9;353
Kontrolllauf;2950;1;30;310;0,2;127
;;2;22;115
""",
    "de, Uhr": f"""{DE}
Lauf;Ebene;Gewicht (g);Position (Uhr);Testgewicht bleibt;Lager 1 (mm/s eff);Lager 2 (mm/s eff)
Erstlauf;;;;;6,5 / 150°;4,1 / 320°
Testlauf;E1;20;12 Uhr;nein;5,6 / 98°;5,3 / 325°
Testlauf;E2;25;3 Uhr;nein;6,7 / 138°;8,9 / 353°
Abschlussmessung;E1;30;10:20;;0,3 / 159°;0,2 / 127°
;E2;22;3:50
""",
    "de, abgetragen": f"""{DE}
Nr.;Lauf;Ebene;Masse abgetragen (g);Winkel;Antriebsseite (mm/s eff);Gegenseite (mm/s eff)
1;Anfangsmessung;;;;6,5@150;4,1@320
2;Testlauf;1;20;180;5,6@98;5,3@325
3;Testlauf;2;25;270;6,7@138;8,9@353
4;Endmessung;1;30;130;0,3@159;0,2@127
;;2;22;295
""",
    "fr, rapport": f"""\
Rapport d'équilibrage sur site
Client;Cimenterie du Sud
{FR}
Lancer;Plan;Masse (g);Angle (°);Palier 1 amplitude (mm/s eff);Palier 1 phase (°);Palier 2 amplitude (mm/s eff);Palier 2 phase (°);Observations
Lancer initial;;;;6,5;150;4,1;320;RAS
Lancer d'essai 1;1;20;0;5,6;98;5,3;325;
Lancer d'essai 2;2;25;90;6,7;138;8,9;353;
Lancer de contrôle;1;30;310;0,3;159;0,2;127;Conforme
;2;22;115
""",
    "fr, en colonnes": f"""{FR}
Point;État initial;Essai plan 1;Essai plan 2;Après équilibrage
Masse plan 1 (g);;20 à 0°;;30 à 310°
Masse plan 2 (g);;;25 à 90°;22 à 115°
Côté moteur (mm/s eff);6,5 ∠ 150;5,6 ∠ 98;6,7 ∠ 138;0,3 ∠ 159
Côté roue (mm/s eff);4,1 ∠ 320;5,3 ∠ 325;8,9 ∠ 353;0,2 ∠ 127
""",
    "fr, pales": f"""{FR}Nombre de pales;72

Essai;Plan;Masse ajoutée (g);N° de pale;Niveau CA (mm/s eff);Phase CA;Niveau COA (mm/s eff);Phase COA
Origine;;;;6,5;150;4,1;320
Masse d'essai;1;20;1;5,6;98;5,3;325
Masse d'essai;2;25;19;6,7;138;8,9;353
Contrôle final;1;30;63;0,3;159;0,2;127
;2;22;24
""",
    "fr, rondelles": f"""{FR}
Mesure;Plan;Nombre de rondelles;Masse unitaire (g);Angle;Palier moteur (mm/s eff);Phase;Palier ventilateur (mm/s eff);Phase
Mesure initiale;;;;;6,5;150;4,1;320
1er essai;1;4;5;0;5,6;98;5,3;325
2ème essai;2;5;5;90;6,7;138;8,9;353
Mesure finale;1;6;5;310;0,3;159;0,2;127
;2;11;2;115
""",
    "fr, charges": f"""{FR}
Lancer;Charge;Plan;Masse (g);Angle;Amplitude (mm/s eff);Phase
Initial;à vide;;;;6,5;150
;pleine charge;;;;4,1;320
Essai;à vide;1;20;0;5,6;98
;pleine charge;;;;5,3;325
Essai;à vide;2;25;90;6,7;138
;pleine charge;;;;8,9;353
Contrôle;à vide;1;30;310;0,3;159
;pleine charge;2;22;115;0,2;127
""",
    "fr, heures": f"""{FR}
Lancer;Plan;Masse (g);Position horaire;Masse conservée;Palier A (mm/s eff);Palier B (mm/s eff)
Avant équilibrage;;;;;6,5@150;4,1@320
Essai 1;1;20;12h;non;5,6@98;5,3@325
Essai 2;2;25;3h;non;6,7@138;8,9@353
Masses de correction;1;30;10h20
;2;22;3h50
Vérification;;;;;0,3@159;0,2@127
""",
    "fr, meulage": f"""{FR}
Étape;Plan;Masse enlevée (g);Angle (degrés);Vibration côté accouplement (mm/s RMS);Phase côté accouplement;Vibration côté opposé (mm/s RMS);Phase côté opposé
Initial;;;;6,5;150;4,1;320
Essai;P1;20;180;5,6;98;5,3;325
Essai;P2;25;270;6,7;138;8,9;353
Final;P1;30;130;0,3;159;0,2;127
;P2;22;295
""",
    "es, informe": f"""\
Reporte de balanceo en sitio
Cliente;Azucarera del Valle
{ES}
Corrida;Plano;Masa (g);Ángulo (grados);Chumacera 1 vibración (mm/s rms);Chumacera 1 fase;Chumacera 2 vibración (mm/s rms);Chumacera 2 fase
Corrida inicial;;;;6,5;150;4,1;320
Corrida de prueba 1;1;20;0;5,6;98;5,3;325
Corrida de prueba 2;2;25;90;6,7;138;8,9;353
Peso de corrección;1;30;310
Peso de corrección;2;22;115
Corrida de verificación;;;;0,3;159;0,2;127
""",
    "es, en columnas": f"""{ES}
Punto;Inicial amplitud (mm/s rms);Inicial fase;Prueba 1 amplitud (mm/s rms);Prueba 1 fase;Prueba 2 amplitud (mm/s rms);Prueba 2 fase;Final amplitud (mm/s rms);Final fase
Lado acople;6,5;150;5,6;98;6,7;138;0,3;159
Lado libre;4,1;320;5,3;325;8,9;353;0,2;127
Peso plano 1 (g);;;20;0;;;30;310
Peso plano 2 (g);;;;;25;90;22;115
""",
}

# A shop's report: 120 g·mm at 30° and 80 at 200° as found, 12 at 100° and 9 at 300° as left.
SHOP = {
    "us": f"""{US}Criterion,drawing

,Before,,After,,Allowable (g-mm)
Plane,Amount (g-mm),Angle,Amount (g-mm),Angle
1,120,30,12,100,340
2,80,200,9,300,340
""",
    "us, a row each": f"""{US}
Run,Plane,Unbalance (g-mm),Angle
As received,1,120,30
As received,2,80,200
As shipped,1,12,100
As shipped,2,9,300
""",
    "de": f"""{DE}
Ebene;Urunwucht [gmm];Winkel [°];Restunwucht [gmm];Winkel [°];Ergebnis
1;120;30;12;100;i.O.
2;80;200;9;300;i.O.
""",
    "fr": f"""{FR}
Plan;Rayon (mm);Balourd initial (g.mm);Angle;Balourd résiduel (g.mm);Angle
Gauche;200;120;30;12;100
Droite;200;80;200;9;300
""",
}

# Each has something that could change the job: a plain sheet, the change, and what the question must quote.
DOUBTFUL = [
    ("us, analyser report", ("Trim run 1", "Est. residual"), "Est. residual"),
    ("us, analyser report", ("Trial run 2,", "Trial run 2 - BAD DATA,"), "BAD DATA"),
    ("us, runs across", (",Final", ",Expected"), "Expected"),
    ("us, washers", ("Trial weight removed after run", "moved tach tape"), "moved tach tape"),
    ("us, holes", ("# of holes,72", "Wheel radius (in),14"), "Wheel"),
    ("us, clock", ("Weight (g)", "Suggested weight (g)"), "Suggested"),
    ("de, Protokoll", ("Kontrolllauf", "Kontrolllauf (berechnet)"), "berechnet"),
    ("de, Protokoll", ("i.O.", "Sensor um 90° versetzt"), "versetzt"),
    ("de, Scheiben", ("Einzelgewicht", "Gewicht"), "Anzahl Scheiben"),
    ("de, Ausgleichsgewichte", ("Ausgleichsgewicht;", "Vorschlag;"), "Vorschlag"),
    ("fr, rapport", ("Lancer de contrôle", "Résultat théorique"), "théorique"),
    ("fr, pales", ("Masse d'essai;2", "Masse d'essai annulée;2"), "annulée"),
    ("fr, meulage", ("Masse enlevée", "Masse déplacée"), "déplacée"),
    ("es, informe", ("Corrida de verificación", "Final estimado"), "estimado"),
]
