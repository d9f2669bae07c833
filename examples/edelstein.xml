<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="network" substanceUnits="dimensionless" timeUnits="dimensionless" volumeUnits="dimensionless" extentUnits="dimensionless">
    <annotation>
      <linframe:model xmlns:linframe="urn:sage-linframe:1" kind="network" />
    </annotation>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" constant="true" size="1" />
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false" initialConcentration="1" />
      <species id="B" compartment="cell" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false" initialConcentration="30" />
      <species id="C" compartment="cell" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false" initialConcentration="0" />
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k1" units="dimensionless" constant="true" value="8.5" />
      <parameter id="k2" units="dimensionless" constant="true" value="1" />
      <parameter id="k3" units="dimensionless" constant="true" value="1" />
      <parameter id="k4" units="dimensionless" constant="true" value="1" />
      <parameter id="k5" units="dimensionless" constant="true" value="1" />
      <parameter id="k6" units="dimensionless" constant="true" value="0.2" />
    </listOfParameters>
    <listOfReactions>
      <reaction id="R1" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="2" constant="true" />
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times />
              <ci>k1</ci>
              <ci>A</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R2" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="2" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true" />
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times />
              <ci>k2</ci>
              <apply>
                <power />
                <ci>A</ci>
                <cn sbml:units="dimensionless">2</cn>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R3" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true" />
          <speciesReference species="B" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="C" stoichiometry="1" constant="true" />
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times />
              <ci>k3</ci>
              <ci>A</ci>
              <ci>B</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R4" reversible="false">
        <listOfReactants>
          <speciesReference species="C" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true" />
          <speciesReference species="B" stoichiometry="1" constant="true" />
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times />
              <ci>k4</ci>
              <ci>C</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R5" reversible="false">
        <listOfReactants>
          <speciesReference species="C" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true" />
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times />
              <ci>k5</ci>
              <ci>C</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R6" reversible="false">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true" />
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="C" stoichiometry="1" constant="true" />
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times />
              <ci>k6</ci>
              <ci>B</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
