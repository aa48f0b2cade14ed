<?xml version="1.0" encoding="UTF-8"?>
<!-- A QuickFIX data dictionary for Nasdaq's FLITE, as openbell speaks it. Display has no list of
     values, since a reject repeats what was sent; TimeInForce may be any number of seconds. -->
<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="DeliverToCompID" required="N"/>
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
    <message name="EnterOrder" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="HandlInst" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Display" required="Y"/>
      <field name="Capacity" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="CrossType" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="ReplaceOrder" msgtype="G" msgcat="app">
      <field name="OrigClOrdID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="Display" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="CancelOrder" msgtype="F" msgcat="app">
      <field name="OrigClOrdID" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="SystemEvent" msgtype="h" msgcat="app">
      <field name="TradSesStatus" required="Y"/>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecBroker" required="Y"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="LastShares" required="Y"/>
      <field name="LastPx" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="ExecTransType" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="LeavesQty" required="N"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="ExecRefID" required="N"/>
      <field name="Price" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="Display" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="TradeDate" required="N"/>
      <field name="Text" required="N"/>
      <field name="LiquidityFlag" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="BBOWeightIndicator" required="N"/>
    </message>
    <message name="CancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="CxlRejReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
  </messages>
  <components/>
  <fields>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="INT"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="INT"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="16" name="EndSeqNo" type="INT"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="CHAR">
      <value enum="f" description="ISO"/>
      <value enum="y" description="TRADE_AT_ISO"/>
      <value enum="B" description="TRADE_NOW"/>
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
      <value enum="3" description="DONE"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="INT"/>
    <field number="47" name="Capacity" type="CHAR"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
      <value enum="5" description="SELL_SHORT"/>
      <value enum="6" description="SELL_SHORT_EXEMPT"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="STRING"/>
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
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="3" description="DONE"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="D" description="RESTATED"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="211" name="PegDifference" type="PRICEOFFSET"/>
    <field number="340" name="TradSesStatus" type="INT">
      <value enum="2" description="START_OF_DAY"/>
      <value enum="3" description="END_OF_DAY"/>
    </field>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="3" description="REPRICED"/>
      <value enum="4" description="MODIFIED"/>
      <value enum="5" description="PARTLY_CANCELED"/>
    </field>
    <field number="554" name="Password" type="STRING"/>
    <field number="9140" name="Display" type="STRING"/>
    <field number="9355" name="CrossType" type="CHAR">
      <value enum="N" description="CONTINUOUS"/>
      <value enum="O" description="OPENING"/>
      <value enum="C" description="CLOSING"/>
      <value enum="H" description="HALT"/>
      <value enum="S" description="SUPPLEMENTAL"/>
      <value enum="E" description="EXTENDED_LIFE"/>
      <value enum="A" description="EXTENDED_TRADING_CLOSE"/>
    </field>
    <field number="9882" name="LiquidityFlag" type="CHAR"/>
    <field number="9883" name="BBOWeightIndicator" type="CHAR"/>
    <field number="20006" name="CustomerType" type="CHAR">
      <value enum="R" description="RETAIL"/>
      <value enum="N" description="NOT_RETAIL"/>
    </field>
  </fields>
</fix>
