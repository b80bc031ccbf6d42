<?xml version="1.0" encoding="UTF-8"?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:dccSoftware>
      <dcc:software>
        <dcc:name>
          <dcc:content lang="en">calstation</dcc:content>
        </dcc:name>
        <dcc:release>v0.1.0</dcc:release>
      </dcc:software>
    </dcc:dccSoftware>
    <dcc:refTypeDefinitions>
      <dcc:refTypeDefinition>
        <dcc:name>
          <dcc:content lang="en">basic</dcc:content>
        </dcc:name>
        <dcc:namespace>basic</dcc:namespace>
        <dcc:link>https://digilab.ptb.de/dkd/refType/vocab/index.php?tema=2</dcc:link>
      </dcc:refTypeDefinition>
    </dcc:refTypeDefinitions>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>ZZ</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>SIM-C26-000001</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification refType="basic_certificateNumber">
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>SIM-C26-000001</dcc:value>
          <dcc:name>
            <dcc:content lang="en">Calibration certificate</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>ade96997-c0fc-4933-8bbe-bca56e28aee5</dcc:value>
          <dcc:name>
            <dcc:content lang="en">Record</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>6f650d833197f761e1285544d78dd75a792a0b352e171673b1b594e99a8a8aa4</dcc:value>
          <dcc:name>
            <dcc:content lang="en">SHA-256 of the record</dcc:content>
          </dcc:name>
        </dcc:identification>
      </dcc:identifications>
      <dcc:beginPerformanceDate>2026-12-24</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-12-24</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
      <dcc:issueDate>2026-12-24</dcc:issueDate>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">TITxxP true-RMS transducer, input 230.94 V (400 V/√3); output 0–24 mA</dcc:content>
        </dcc:name>
        <dcc:description>
          <dcc:content lang="en">Ratio 1 The output does not follow the input Address 16, 38400 baud, 8N1</dcc:content>
        </dcc:description>
        <dcc:manufacturer>
          <dcc:name>
            <dcc:content lang="en">Mérőlabor</dcc:content>
          </dcc:name>
        </dcc:manufacturer>
        <dcc:model>230v-ma</dcc:model>
        <dcc:identifications>
          <dcc:identification refType="basic_serialNumber">
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>26-000001</dcc:value>
            <dcc:name>
              <dcc:content lang="en">Serial number</dcc:content>
            </dcc:name>
          </dcc:identification>
        </dcc:identifications>
      </dcc:item>
    </dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:contact>
        <dcc:name>
          <dcc:content lang="en">Mérőlabor</dcc:content>
        </dcc:name>
        <dcc:location>
          <dcc:further>
            <dcc:content lang="en">Not recorded</dcc:content>
          </dcc:further>
        </dcc:location>
      </dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">Ada</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:role>Performed by</dcc:role>
      </dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>
      <dcc:name>
        <dcc:content lang="en">Stock of the manufacturer</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="en">Not recorded</dcc:content>
        </dcc:further>
      </dcc:location>
    </dcc:customer>
    <dcc:statements>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">SIMULATED: made on a virtual bench. No real item was measured.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement id="asReceived">
        <dcc:name>
          <dcc:content lang="en">As received</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">New, and never calibrated before.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement id="action">
        <dcc:name>
          <dcc:content lang="en">Action</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Adjusted.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement id="asLeft" refType="basic_conformity">
        <dcc:name>
          <dcc:content lang="en">As left</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">In tolerance: the item meets its specification of ±0.1 % of nominal at every point measured. The analog output was not calibrated.</dcc:content>
        </dcc:declaration>
        <dcc:conformity>pass</dcc:conformity>
      </dcc:statement>
      <dcc:statement refType="basic_decisionRule">
        <dcc:declaration>
          <dcc:content lang="en">Decision rule (guard band, ILAC-G8): a point passes if its error is within the limit less the expanded uncertainty.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">No limit applies to a new item before its first adjustment.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">The limit switch, as read from its register, was on above its threshold and off below it.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">Errors, uncertainties and limits are in percent of the nominal value; the error is the reading less the reference. The uncertainty is the combined standard uncertainty (JCGM 100:2008) times the coverage factor k, for a probability of about 95 %. Verdicts rest on unrounded values.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">The results are traceable through the calibrations of the references listed. They concern this item only, at the time of its calibration. This document may be reproduced in full only.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">The PDF carries a digital signature, and the same results as attached XML. Either file can also be checked with "minisign -V -m FILE -P KEY" and the key that the laboratory publishes. At the time of issue that was: RWRM1ABoQ3ZxycWo+OshRg4q3PMrxxAZ9qXZ5IEYxlugpiQO1rHtqZ3j</dcc:content>
        </dcc:declaration>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult id="calibration">
      <dcc:name>
        <dcc:content lang="en">Calibration certificate</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod refType="basic_calibrationMethod">
          <dcc:name>
            <dcc:content lang="en">Method</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Direct comparison: the source applied a sine wave at each level and frequency of the tables, and gave the reference value. Each reading is the mean of at least five independent RMS values, read over Modbus, without the transformer ratio. The as-left results were taken after the adjustment had been saved and the unit restarted.</dcc:content>
          </dcc:description>
          <dcc:reference>230v-ma, revision 91f48734</dcc:reference>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:usedSoftware>
        <dcc:software>
          <dcc:name>
            <dcc:content lang="en">calstation</dcc:content>
          </dcc:name>
          <dcc:release>v0.1.0</dcc:release>
        </dcc:software>
      </dcc:usedSoftware>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment refType="basic_normalUsed">
          <dcc:name>
            <dcc:content lang="en">Source: Fluke 5560A, no. 5560001</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Valid until: 2027-12-24</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-CERT-SOURCE</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>SIM-SOURCE</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Asset</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition refType="basic_temperature">
          <dcc:name>
            <dcc:content lang="en">Temperature</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">Not recorded</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="basic_humidityRelative">
          <dcc:name>
            <dcc:content lang="en">Relative humidity</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">Not recorded</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition id="asFound_input_230.94V" refType="basic_adjustment">
          <dcc:name>
            <dcc:content lang="en">As found: input, nominal 230.94 V</dcc:content>
          </dcc:name>
          <dcc:status>beforeAdjustment</dcc:status>
          <dcc:data>
            <dcc:list>
              <dcc:quantity id="asFound_input_230.94V_unlimited_frequency">
                <dcc:name>
                  <dcc:content lang="en">Frequency</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>50</si:valueXMLList>
                  <si:unitXMLList>\hertz</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Reference</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>230.940</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">Reading</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>231.526</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Error</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>0.586</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>0.034</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2.00</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.9545</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity id="asFound_input_230.94V_unlimited_errorOfNominal">
                <dcc:name>
                  <dcc:content lang="en">Error, % of nominal</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>0.254</si:valueXMLList>
                  <si:unitXMLList>\percent</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>0.015</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2.00</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.9545</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_nominalValue">
                <dcc:name>
                  <dcc:content lang="en">Nominal</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>230.94</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result id="asLeft_input_230.94V" refType="basic_measurementError">
          <dcc:name>
            <dcc:content lang="en">As left: input, nominal 230.94 V</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list>
              <dcc:quantity id="asLeft_input_230.94V_limited_frequency">
                <dcc:name>
                  <dcc:content lang="en">Frequency</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>50 50 50 50 50 47.5 52.5</si:valueXMLList>
                  <si:unitXMLList>\hertz</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Reference</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>1.1547 23.0940 115.470 230.940 277.128 230.940 230.940</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">Reading</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>1.1537 23.1010 115.486 230.940 277.110 230.937 230.941</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Error</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>-0.0010 0.0070 0.016 0.000 -0.018 -0.003 0.001</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>0.0029 0.0059 0.014 0.034 0.039 0.034 0.034</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2.09 2.05 2.00 2.00 2.00 2.00 2.00</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.9545</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformityXMLList>pass pass pass pass pass pass pass</dcc:conformityXMLList>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>-0.2309 -0.2309 -0.231 -0.231 -0.231 -0.231 -0.231</si:valueXMLList>
                          <si:unitXMLList>\volt</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>0.2309 0.2309 0.231 0.231 0.231 0.231 0.231</si:valueXMLList>
                          <si:unitXMLList>\volt</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_acceptanceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower acceptance limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>-0.2281 -0.2250 -0.217 -0.197 -0.192 -0.197 -0.197</si:valueXMLList>
                          <si:unitXMLList>\volt</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_acceptanceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper acceptance limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>0.2281 0.2250 0.217 0.197 0.192 0.197 0.197</si:valueXMLList>
                          <si:unitXMLList>\volt</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_guardBand">
                        <dcc:name>
                          <dcc:content lang="en">Guard band</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>0.0029 0.0059 0.014 0.034 0.039 0.034 0.034</si:valueXMLList>
                          <si:unitXMLList>\volt</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity id="asLeft_input_230.94V_limited_errorOfNominal">
                <dcc:name>
                  <dcc:content lang="en">Error, % of nominal</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>-0.0004 0.0030 0.0071 0.000 -0.008 -0.001 0.000</si:valueXMLList>
                  <si:unitXMLList>\percent</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>0.0012 0.0026 0.0059 0.015 0.017 0.015 0.015</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2.09 2.05 2.00 2.00 2.00 2.00 2.00</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.9545</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_nominalValue">
                <dcc:name>
                  <dcc:content lang="en">Nominal</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>230.94 230.94 230.94 230.94 230.94 230.94 230.94</si:valueXMLList>
                  <si:unitXMLList>\volt</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
