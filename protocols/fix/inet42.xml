<?xml version="1.0" encoding="UTF-8"?>
<!-- A QuickFIX data dictionary for Nasdaq's INET FIX 4.2, as openbell speaks it.
     Side has no list of values, since a reject repeats the side that was sent. -->
<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="PossDupFlag" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
  </header>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="RawDataLength" required="N"/>
      <field name="RawData" required="N"/>
      <field name="Password" required="N"/>
    </message>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="NewSeqNo" required="Y"/>
      <field name="GapFillFlag" required="N"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="HandlInst" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="DisplayPrice" required="N"/>
      <field name="DisplayExecInst" required="N"/>
      <field name="DisplayPegDifference" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="CrossTradeFlag" required="N"/>
      <field name="LocateReqd" required="N"/>
      <field name="LocateBroker" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="Account" required="N"/>
      <field name="GroupId" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="MarketabilityInstructions" required="N"/>
      <field name="Text" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="OrigClOrdID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="OrigClOrdID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="HandlInst" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="DisplayPrice" required="N"/>
      <field name="DisplayExecInst" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="Account" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="DisplayPegDifference" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="CrossTradeFlag" required="N"/>
      <field name="GroupId" required="N"/>
      <field name="LocateReqd" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="PurgeRequest" msgtype="PQ" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="Y"/>
      <field name="ClientID" required="Y"/>
      <field name="PurgeRequestType" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="Side" required="N"/>
      <field name="GroupId" required="N"/>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecTransType" required="Y"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="ExecBroker" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="LastShares" required="Y"/>
      <field name="LastPx" required="Y"/>
      <field name="LeavesQty" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="TransactTime" required="N"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="ExecRefID" required="N"/>
      <field name="LiquidityFlag" required="N"/>
      <field name="Account" required="N"/>
      <field name="Price" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="GroupId" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="Text" required="N"/>
      <field name="ExtendedReasonCode" required="N"/>
      <field name="TradeDate" required="N"/>
      <field name="IntradayIndicativePrice" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <group name="NoContraBrokers" required="N">
        <field name="ContraBroker" required="N"/>
      </group>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejReason" required="N"/>
      <field name="CxlRejResponseTo" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="PurgeResponse" msgtype="PR" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="Y"/>
      <field name="ClientID" required="Y"/>
      <field name="PurgeRequestType" required="Y"/>
      <field name="PurgeRequestResponse" required="Y"/>
      <field name="RejectReason" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="Side" required="N"/>
      <field name="GroupId" required="N"/>
    </message>
  </messages>
  <components/>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="INT"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="INT"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="16" name="EndSeqNo" type="INT"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="N" description="NO_PEG"/>
      <value enum="R" description="PRIMARY_PEG"/>
      <value enum="P" description="MARKET_PEG"/>
      <value enum="M" description="MIDPOINT_PEG"/>
      <value enum="Q" description="MARKET_MAKER_PEG"/>
      <value enum="I" description="INAV_PEG"/>
      <value enum="f" description="ISO"/>
      <value enum="y" description="TRADE_AT_ISO"/>
      <value enum="B" description="TRADE_NOW"/>
      <value enum="b" description="NO_TRADE_NOW"/>
    </field>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="TRADE_BREAK"/>
    </field>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="AUTOMATED"/>
    </field>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastShares" type="QTY"/>
    <field number="34" name="MsgSeqNum" type="INT"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="INT"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="A" description="PENDING_NEW"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
      <value enum="P" description="PEGGED"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="INT"/>
    <field number="47" name="Rule80A" type="CHAR"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR"/>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="MARKET_HOURS"/>
      <value enum="1" description="SYSTEM_HOURS_1"/>
      <value enum="2" description="ON_OPEN"/>
      <value enum="3" description="IOC"/>
      <value enum="5" description="SYSTEM_HOURS_5"/>
      <value enum="6" description="UNTIL_EXPIRE_TIME"/>
      <value enum="7" description="ON_CLOSE"/>
      <value enum="A" description="SYSTEM_HOURS_A"/>
      <value enum="C" description="GTC_MARKET_HOURS"/>
      <value enum="E" description="EXTENDED_TRADING_CLOSE"/>
      <value enum="M" description="GTC_SYSTEM_HOURS"/>
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="75" name="TradeDate" type="LOCALMKTDATE"/>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="95" name="RawDataLength" type="LENGTH"/>
    <field number="96" name="RawData" type="DATA"/>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT"/>
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE"/>
      <value enum="1" description="UNKNOWN_ORDER"/>
    </field>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="109" name="ClientID" type="STRING"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="114" name="LocateReqd" type="BOOLEAN"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="A" description="PENDING_NEW"/>
      <value enum="D" description="RESTATED"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="211" name="PegDifference" type="PRICEOFFSET"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="375" name="ContraBroker" type="STRING"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="5" description="PARTLY_CANCELED"/>
    </field>
    <field number="382" name="NoContraBrokers" type="NUMINGROUP"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
      <value enum="3" description="QUOTE"/>
    </field>
    <field number="532" name="RejectReason" type="STRING"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="8020" name="DisplayRange" type="QTY"/>
    <field number="9140" name="DisplayInst" type="CHAR">
      <value enum="Y" description="PRICE_TO_COMPLY"/>
      <value enum="A" description="PRICE_TO_DISPLAY"/>
      <value enum="N" description="NON_DISPLAYED"/>
      <value enum="P" description="POST_ONLY"/>
      <value enum="L" description="POST_ONLY_ATTRIBUTABLE"/>
      <value enum="W" description="MIDPOINT_PEG_POST_ONLY"/>
      <value enum="M" description="MIDPOINT_PEG"/>
      <value enum="m" description="MIDPOINT_PEG_TRADE_NOW"/>
      <value enum="n" description="NON_DISPLAYED_TRADE_NOW"/>
      <value enum="B" description="MELO_CONTINUOUS_BOOK"/>
      <value enum="I" description="IMBALANCE_ONLY"/>
      <value enum="O" description="RETAIL_1"/>
      <value enum="T" description="RETAIL_2"/>
      <value enum="Q" description="RETAIL_PRICE_IMPROVEMENT"/>
      <value enum="d" description="DIRECT_LISTING"/>
    </field>
    <field number="9355" name="CrossTradeFlag" type="CHAR">
      <value enum="O" description="OPENING"/>
      <value enum="C" description="CLOSING"/>
      <value enum="E" description="EXTENDED_LIFE"/>
      <value enum="A" description="EXTENDED_TRADING_CLOSE"/>
    </field>
    <field number="9391" name="DisplayExecInst" type="CHAR">
      <value enum="N" description="NO_PEG"/>
      <value enum="R" description="PRIMARY_PEG"/>
      <value enum="P" description="MARKET_PEG"/>
      <value enum="M" description="MIDPOINT_PEG"/>
      <value enum="Q" description="MARKET_MAKER_PEG"/>
      <value enum="I" description="INAV_PEG"/>
    </field>
    <field number="9392" name="DisplayPrice" type="PRICE"/>
    <field number="9395" name="MarketabilityInstructions" type="CHAR"/>
    <field number="9396" name="DisplayPegDifference" type="PRICEOFFSET"/>
    <field number="9882" name="LiquidityFlag" type="CHAR"/>
    <field number="20006" name="CustomerType" type="CHAR">
      <value enum="R" description="RETAIL"/>
      <value enum="N" description="NOT_RETAIL"/>
    </field>
    <field number="20007" name="IntradayIndicativePrice" type="PRICE"/>
    <field number="20107" name="GroupId" type="INT"/>
    <field number="21002" name="LocateBroker" type="STRING"/>
    <field number="22202" name="PurgeRequestType" type="CHAR">
      <value enum="1" description="CANCEL_ORDERS"/>
      <value enum="2" description="DISABLE_MPID"/>
      <value enum="3" description="ENABLE_MPID"/>
    </field>
    <field number="22203" name="PurgeRequestResponse" type="CHAR"/>
    <field number="22204" name="ExtendedReasonCode" type="STRING"/>
  </fields>
</fix>
