<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented agreement, with only the elements that are read. The keys of its certificates were not kept. -->
<c:CollaborationProtocolAgreement c:cpaid="beispiel-voorbeeld-1"
    xmlns:c="http://www.oasis-open.org/committees/ebxml-cppa/schema/cpp-cpa-2_0.xsd" xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <c:Status c:value="agreed"/>
  <c:Start>2026-01-01T01:00:00+01:00</c:Start>
  <c:End>2046-01-01T00:00:00</c:End>
  <c:PartyInfo c:partyName="Leitstelle Musterhöhe">
    <c:PartyId c:type="urn:osb:oin">00000000000000000010</c:PartyId>
    <c:CollaborationRole>
      <c:Role c:name="Melder"/>
      <c:ServiceBinding>
        <c:Service c:type="urn:example:services">incidenten</c:Service>
        <c:CanSend>
          <c:ThisPartyActionBinding c:id="de-sends" c:action="melden"><c:ChannelId>de-channel</c:ChannelId></c:ThisPartyActionBinding>
          <c:OtherPartyActionBinding>nl-gets</c:OtherPartyActionBinding>
        </c:CanSend>
        <c:CanReceive>
          <c:ThisPartyActionBinding c:id="de-gets" c:action="antwoorden"><c:ChannelId>de-channel</c:ChannelId></c:ThisPartyActionBinding>
          <c:OtherPartyActionBinding>nl-sends</c:OtherPartyActionBinding>
        </c:CanReceive>
      </c:ServiceBinding>
    </c:CollaborationRole>
    <c:Certificate c:certId="de-certificate">
      <ds:KeyInfo><ds:X509Data><ds:X509Certificate>
MIIDYzCCAkugAwIBAgIUdCpDTWu5ve20w/fwIqMblozIIEEwDQYJKoZIhvcNAQELBQAwQTEgMB4G
A1UEAwwXbXVzdGVyaG9laGUuZXhhbXBsZS5vcmcxHTAbBgNVBAUTFDAwMDAwMDAwMDAwMDAwMDAw
MDEwMB4XDTI2MTIyMDAzMTkzMloXDTQ2MTIxNTAzMTkzMlowQTEgMB4GA1UEAwwXbXVzdGVyaG9l
aGUuZXhhbXBsZS5vcmcxHTAbBgNVBAUTFDAwMDAwMDAwMDAwMDAwMDAwMDEwMIIBIjANBgkqhkiG
9w0BAQEFAAOCAQ8AMIIBCgKCAQEA44nELpnckCmkuJk6LF7DU9wnPWlAnPPXGvl6sSYrmWkU4F1s
mY9tFZDz/6MT595V2g76IZzvCU6SiXuJ1Ncpdv4bD214nOEK1Q1pqfyirGAvLuf1E2FuupdORw6s
0l0ft87UvNWecdxy2nLRNu6qmTRf4Re3u0GtY7heNVfNb9XS0AcLQRq2PLDbBJthBzeZeisnZOwD
1W1mo3eUvt3v8EahDV2HM8A6i309rS6l6Ym5fzsM7eKxXquZbun7dyNn9+jo8mgMa+EcFlKi+0Ij
5h+6+NjWEqWpcNnUhTl/AQdAZSYyaz53LguiBMwkzJYh4ztD0Y2RKry2uncYYvfu2QIDAQABo1Mw
UTAdBgNVHQ4EFgQU9o9QtxLOnXQRZtJ1+GOkypaQ5OMwHwYDVR0jBBgwFoAU9o9QtxLOnXQRZtJ1
+GOkypaQ5OMwDwYDVR0TAQH/BAUwAwEB/zANBgkqhkiG9w0BAQsFAAOCAQEAJ2j4ezUjlEA1M10Q
mlXSmV7coX8n5DcNrKIXfStWzN+0J8cuThQAVVsbyhaSXVIKFWt20G+CD4M66oVoMzhMy4+uijyG
j1dx2/MsgijJWiTdVj0le1lEKNaHHyaFNNSuyury5kYeizL0oB44e+MuQq/r+L1K9B3U7Gt+K+Cy
tqj7nTDNOr5M+42SPK3B1zHOXg00cUEudmuAjkSaw62Q7ZFf9dPM5hfSB+2jll3IEE/t6mikiF55
qSrzYHg53E2gIg0A1rDLmtEF7eRTtFN6Gw9jij50GfsU+YVQo6jReHpCp2yHmD+Be9aPWSJS+n6W
GLGHflHUyHpEHr7d8K5z8g==
      </ds:X509Certificate></ds:X509Data></ds:KeyInfo>
    </c:Certificate>
    <c:DeliveryChannel c:channelId="de-channel" c:transportId="de-transport" c:docExchangeId="de-exchange">
      <c:MessagingCharacteristics c:syncReplyMode="none" c:ackRequested="always" c:ackSignatureRequested="always" c:duplicateElimination="always"/>
    </c:DeliveryChannel>
    <c:Transport c:transportId="de-transport">
      <c:TransportSender>
        <c:TransportClientSecurity><c:ClientCertificateRef c:certId="de-certificate"/></c:TransportClientSecurity>
      </c:TransportSender>
      <c:TransportReceiver>
        <c:TransportProtocol>HTTP</c:TransportProtocol>
        <c:Endpoint c:uri="https://127.0.0.1:1/ebms"/>
        <c:TransportServerSecurity><c:ServerCertificateRef c:certId="de-certificate"/></c:TransportServerSecurity>
      </c:TransportReceiver>
    </c:Transport>
    <c:DocExchange c:docExchangeId="de-exchange">
      <c:ebXMLSenderBinding>
        <c:ReliableMessaging>
          <c:Retries>8</c:Retries>
          <c:RetryInterval>PT1M30S</c:RetryInterval>
          <c:MessageOrderSemantics>NotGuaranteed</c:MessageOrderSemantics>
        </c:ReliableMessaging>
        <c:SenderNonRepudiation>
          <c:SignatureAlgorithm>http://www.w3.org/2001/04/xmldsig-more#rsa-sha256</c:SignatureAlgorithm>
          <c:SigningCertificateRef c:certId="de-certificate"/>
        </c:SenderNonRepudiation>
      </c:ebXMLSenderBinding>
    </c:DocExchange>
  </c:PartyInfo>
  <c:PartyInfo c:partyName="Meldkamer Voorbeeld">
    <c:PartyId c:type="urn:osb:oin">00000000000000000020</c:PartyId>
    <c:CollaborationRole>
      <c:Role c:name="Ontvanger"/>
      <c:ServiceBinding>
        <c:Service c:type="urn:example:services">incidenten</c:Service>
        <c:CanSend>
          <c:ThisPartyActionBinding c:id="nl-sends" c:action="antwoorden"><c:ChannelId>nl-channel</c:ChannelId></c:ThisPartyActionBinding>
          <c:OtherPartyActionBinding>de-gets</c:OtherPartyActionBinding>
        </c:CanSend>
        <c:CanReceive>
          <c:ThisPartyActionBinding c:id="nl-gets" c:action="melden"><c:ChannelId>nl-channel</c:ChannelId></c:ThisPartyActionBinding>
          <c:OtherPartyActionBinding>de-sends</c:OtherPartyActionBinding>
        </c:CanReceive>
      </c:ServiceBinding>
    </c:CollaborationRole>
    <c:Certificate c:certId="nl-certificate">
      <ds:KeyInfo><ds:X509Data><ds:X509Certificate>
MIIDXzCCAkegAwIBAgIUQBneOUOt7On5N7+QoTpwoXhcRtIwDQYJKoZIhvcNAQELBQAwPzEeMBwG
A1UEAwwVdm9vcmJlZWxkLmV4YW1wbGUub3JnMR0wGwYDVQQFExQwMDAwMDAwMDAwMDAwMDAwMDAy
MDAeFw0yNjEyMjAwMzE5MzRaFw00NjEyMTUwMzE5MzRaMD8xHjAcBgNVBAMMFXZvb3JiZWVsZC5l
eGFtcGxlLm9yZzEdMBsGA1UEBRMUMDAwMDAwMDAwMDAwMDAwMDAwMjAwggEiMA0GCSqGSIb3DQEB
AQUAA4IBDwAwggEKAoIBAQCqy2ALWoeZa6P/iPEOA40TJyzFQzb2vUrMcFzoHThDmpy9x7lTt4u6
l15Y7DjHVkGLRWklp/WxoD8bf/5GUgxyTL7HWGUKo6TKzFMljkLiNDoH5W3uS4Y/TcJoOjIi+aEp
MzM+E7I4b1slYpCyZJHgQtqkZD0HKgue0YTkOzu4Aw9b85isbMc2c4CTALYqBSwiShZxqHarO00S
BD7lxOefze8kGCH/VChmQh8hN0RyoT7KUUT4mBgW+IoHh+36jO//i1z+PMQ+ORHw7s8whLgLAH/o
Y+h1ki9U/Hel+z8TPiOrgiWg/3DFls8JZhpB/vQzbZAVd1TnmaYfWNksQIbzAgMBAAGjUzBRMB0G
A1UdDgQWBBSFQ2MlEyxLw9525r5eN5CB3AVlLDAfBgNVHSMEGDAWgBSFQ2MlEyxLw9525r5eN5CB
3AVlLDAPBgNVHRMBAf8EBTADAQH/MA0GCSqGSIb3DQEBCwUAA4IBAQB5JficKJe12FmCqRGWxm8f
SCgfiypcsPiIiQSZhtSDLIhWVh/oEj7qMcElDhqxmMVV3rBnyW5Cbb0XGbGwZHMYrekLGlkHmphX
uwkK0ycouK178OakFe4Zbr9nhayFZDhTu/I4PlWrn7wtpOTCcd9NWyAT+86l221NCn1szge219Ho
G4kx2qiu3PGGqcTh2dk4Cfgk2QVwm1Du38lfTJDaic5WY2ji69OzUa5MLBAx4u/hC/iWMQtNOFNr
1YXQcmpDvsElh8bRdabkZMBVHotv51QKWcSLe9dO4XNNQ57B9fgnqj4/E0JwKLv9E6SIU+UwCCR/
or+4aoLyQlIxdUUz
      </ds:X509Certificate></ds:X509Data></ds:KeyInfo>
    </c:Certificate>
    <c:DeliveryChannel c:channelId="nl-channel" c:transportId="nl-transport" c:docExchangeId="nl-exchange">
      <c:MessagingCharacteristics c:syncReplyMode="none" c:ackRequested="always" c:ackSignatureRequested="always" c:duplicateElimination="always"/>
    </c:DeliveryChannel>
    <c:Transport c:transportId="nl-transport">
      <c:TransportSender>
        <c:TransportClientSecurity><c:ClientCertificateRef c:certId="nl-certificate"/></c:TransportClientSecurity>
      </c:TransportSender>
      <c:TransportReceiver>
        <c:TransportProtocol>HTTP</c:TransportProtocol>
        <c:Endpoint c:uri="https://127.0.0.1:2/ebms"/>
        <c:TransportServerSecurity><c:ServerCertificateRef c:certId="nl-certificate"/></c:TransportServerSecurity>
      </c:TransportReceiver>
    </c:Transport>
    <c:DocExchange c:docExchangeId="nl-exchange">
      <c:ebXMLSenderBinding>
        <c:ReliableMessaging>
          <c:Retries>8</c:Retries>
          <c:RetryInterval>PT1M30S</c:RetryInterval>
          <c:MessageOrderSemantics>NotGuaranteed</c:MessageOrderSemantics>
        </c:ReliableMessaging>
        <c:SenderNonRepudiation>
          <c:SignatureAlgorithm>http://www.w3.org/2001/04/xmldsig-more#rsa-sha256</c:SignatureAlgorithm>
          <c:SigningCertificateRef c:certId="nl-certificate"/>
        </c:SenderNonRepudiation>
      </c:ebXMLSenderBinding>
    </c:DocExchange>
  </c:PartyInfo>
</c:CollaborationProtocolAgreement>
